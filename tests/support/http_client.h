#pragma once

#include <arpa/inet.h>
#include <gtest/gtest.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <string>
#include <string_view>

namespace atl {

struct HttpReply {
  int status = 0;
  std::string head;
  std::string body;  // Unchunked.
  bool complete = false;

  // The value of the first header of this name, or nothing.
  std::string Header(const std::string& name) const {
    const size_t found = head.find("\r\n" + name + ": ");
    if (found == std::string::npos) return "";
    const size_t start = found + name.size() + 4;
    return head.substr(start, head.find("\r\n", start) - start);
  }
};

// One connection to a port on loopback, over which a test sends exactly the bytes that it wants.
class HttpClient {
 public:
  explicit HttpClient(uint16_t port) {
    const sockaddr_in address = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    EXPECT_EQ(connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
  }
  ~HttpClient() { close(socket_); }
  HttpClient(const HttpClient&) = delete;
  HttpClient& operator=(const HttpClient&) = delete;

  HttpClient& Send(std::string_view bytes) {
    send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    return *this;
  }

  void FinishSending() const { shutdown(socket_, SHUT_WR); }

  bool HasInputWithin(int milliseconds) const {
    pollfd wanted{socket_, POLLIN, 0};
    return !unread_.empty() || poll(&wanted, 1, milliseconds) > 0;
  }

  // Waits for `text` to arrive, and leaves it unread. False if the connection ends first.
  bool Await(std::string_view text) {
    while (unread_.find(text) == std::string::npos) {
      if (!Receive()) return false;
    }
    return true;
  }

  HttpReply ReadHead() {
    HttpReply reply;
    if (TakeThrough("\r\n\r\n", reply.head)) reply.status = std::stoi(reply.head.substr(9, 3));
    return reply;
  }

  HttpReply Read() {
    HttpReply reply = ReadHead();
    if (const std::string length = reply.Header("Content-Length"); !length.empty()) {
      reply.complete = Take(std::stoul(length), reply.body);
    } else if (reply.Header("Transfer-Encoding") == "chunked") {
      reply.complete = TakeChunks(reply.body);
    } else if (reply.status != 204) {
      while (Receive()) {
      }
      Take(unread_.size(), reply.body);
      reply.complete = reply.status != 0 && !was_reset_;
    }
    return reply;
  }

 private:
  bool Receive() {
    std::array<char, 1 << 16> buffer{};
    const ssize_t size = recv(socket_, buffer.data(), buffer.size(), 0);
    was_reset_ |= size < 0 && errno == ECONNRESET;
    if (size > 0) unread_.append(buffer.data(), static_cast<size_t>(size));
    return size > 0;
  }

  bool Take(size_t size, std::string& out) {
    while (unread_.size() < size) {
      if (!Receive()) return false;
    }
    out.append(unread_, 0, size);
    unread_.erase(0, size);
    return true;
  }

  bool TakeThrough(std::string_view end, std::string& out) {
    return Await(end) && Take(unread_.find(end) + end.size(), out);
  }

  bool TakeChunks(std::string& out) {
    for (std::string line; TakeThrough("\r\n", line); line.clear()) {
      const size_t size = std::stoul(line, nullptr, 16);
      if (!Take(size, out) || !Take(2, line) || !line.ends_with("\r\n")) return false;
      if (size == 0) return true;
    }
    return false;
  }

  const int socket_ = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  std::string unread_;
  bool was_reset_ = false;
};

}  // namespace atl
