atoll_library(base_threads DEPS
  absl::status absl::synchronization absl::time Boost::context Threads::Threads)
