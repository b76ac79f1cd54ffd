/* Reads a text file of any length line by line: plain or gzip, in UTF-16 or any superset of ASCII,
 * with any line ends. Graph files mean something only in ASCII, so a no-break space becomes a
 * space, a byte-order mark is dropped, and other characters beyond ASCII become '?'. */
#ifndef CONTEND_WORKLOADS_GRAPH_LINE_READER_H
#define CONTEND_WORKLOADS_GRAPH_LINE_READER_H

#include "workloads/error/error.h"

/* Returns false, with the reason, to end the reading. It may change the line. */
typedef bool line_visitor(void *context, char *line, struct error *error);

/* An error names the file, and the line if it has one. */
bool read_lines(const char *path, line_visitor *visit, void *context, struct error *error);

#endif
