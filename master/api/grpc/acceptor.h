#pragma once

#include <sys/types.h>

#include <atomic>
#include <cstddef>
#include <functional>
#include <thread>
#include <vector>

#include "master/api/port/connection_counts.h"
#include "master/api/port/listening_socket.h"

namespace atl::api {

// Accepts connections for gRPC, which by itself would take any number of them.
class Acceptor {
 public:
  // `adopt` takes over a connection's descriptor. One that comes past the limit is closed instead.
  Acceptor(Descriptor socket, size_t max_connections, ConnectionCounts& counts,
           std::function<void(int)> adopt);
  ~Acceptor();

 private:
  // gRPC does not tell when it closes one, and its number may then be given to another file.
  struct Adopted {
    int descriptor;
    dev_t device;
    ino_t inode;
  };

  void Work();
  void Accept();
  void ForgetClosed();

  const Descriptor socket_;
  const size_t max_connections_;
  ConnectionCounts& counts_;
  const std::function<void(int)> adopt_;
  std::vector<Adopted> adopted_;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace atl::api
