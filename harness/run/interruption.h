/** What signals do to a command. One that ends the process leaves no file half written. */
#pragma once

/** For the start of the process. A file past the size limit then fails as on a full disk. */
void interruption_prepare(void);

/** From now on, SIGINT and SIGTERM first say that the run can be resumed. */
void interruption_explain(void);

/** Undoes interruption_explain(). */
void interruption_restore(void);
