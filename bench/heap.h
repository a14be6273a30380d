/** Counts the heap that the calling thread takes, in our code and in any library, C or C++. */
#pragma once

void heap_watch_begin(void);

/** The most bytes held at once since the beginning; NaN where the allocator cannot be watched. */
double heap_watch_end(void);
