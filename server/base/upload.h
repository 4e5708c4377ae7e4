/* A request's body, counted in the memory budget as it arrives.
 *
 * It has pages of its own, outside malloc's heap. They grow without being copied, only those that
 * have been written are resident, and they go back to the system at once. */
#pragma once

#include "server/base/memory_budget.h"

/* Start with {0}. */
struct upload {
    char *data;
    size_t size, capacity;
    struct memory_account memory;
};

bool upload_append(struct upload *upload, struct span piece, struct error *err);
/* Never absent, and followed by a NUL. Valid until the next append. */
struct span upload_span(const struct upload *upload);
/* Moves the bytes, which keep their address, to an empty upload. */
void upload_move(struct upload *from, struct upload *to);
/* Leaves it empty and usable. */
void upload_free(struct upload *upload);
