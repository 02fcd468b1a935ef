atoll_library(commit DEPS cluster run)
