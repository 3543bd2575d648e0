# PySwarms applies this on import and in every constructor. It changes nothing, whereas the
# library's default replaces the root logger's handlers and creates report.log.
version: 1
incremental: true
