/* The slash commands' routes. */
#pragma once

#include "server/routes/common/call.h"

extern const struct handler mattermost_handler, slack_handler, discord_handler;
