/** What SIGINT and SIGTERM do to a run. Either still ends the process, as that signal. */
#pragma once

/** From now on, the process first says that the run can be resumed. */
void interruption_explain(void);

/** From now on, a signal waits for interruption_restore(), so that results are written whole. */
void interruption_defer(void);

/** Undoes both. */
void interruption_restore(void);
