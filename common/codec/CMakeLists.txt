atoll_library(codec DEPS base)
target_compile_options(codec PRIVATE $<$<NOT:$<BOOL:${ATOLL_SANITIZE}>>:-O3>)
