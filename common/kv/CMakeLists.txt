atoll_library(kv DEPS base ${ROCKSDB})
