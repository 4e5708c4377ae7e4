/* In the module, the file of a photo is its pixels, since the browser has decoded it already. */
#pragma once

struct decoded_photo {
    int width, height;
    char rgba[];
};
