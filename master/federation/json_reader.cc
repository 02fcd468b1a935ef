#include <cstddef>
#include <cstdint>
#include <iterator>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/base/memory/raw_vector.h"
#include "common/base/status.h"
#include "master/federation/result_builder.h"
#include "master/federation/result_readers.h"

namespace atl {
namespace {

// Reads ahead of the parser, which takes a byte at a time. A failure looks like the end.
class BufferedBytes {
 public:
  class Iterator {
   public:
    using iterator_category = std::input_iterator_tag;
    using value_type = char;
    using difference_type = std::ptrdiff_t;
    using pointer = const char*;
    using reference = char;

    explicit Iterator(BufferedBytes* bytes = nullptr) : bytes_(bytes) {}

    char operator*() const { return bytes_->buffer_[bytes_->next_]; }
    Iterator& operator++() {
      ++bytes_->next_;
      return *this;
    }
    bool operator==(const Iterator& other) const { return AtEnd() == other.AtEnd(); }

   private:
    bool AtEnd() const { return bytes_ == nullptr || !bytes_->Fill(); }

    BufferedBytes* bytes_;
  };

  explicit BufferedBytes(ByteSource& source) : source_(source), buffer_(size_t{64} << 10) {}

  const absl::Status& status() const { return status_; }

 private:
  bool Fill() {
    if (next_ < size_) return true;
    if (ended_) return false;
    const absl::StatusOr<size_t> read = source_.Read(buffer_.data(), buffer_.size());
    status_ = read.status();
    size_ = read.value_or(0);
    next_ = 0;
    ended_ = size_ == 0;
    return !ended_;
  }

  ByteSource& source_;
  RawVector<char> buffer_;
  size_t next_ = 0;
  size_t size_ = 0;
  bool ended_ = false;
  absl::Status status_;
};

// What a value means, given where it stands.
enum class Role : uint8_t {
  kIgnored,
  kDocument,
  kHead,
  kVariables,
  kVariable,
  kBoolean,
  kResults,
  kSolutions,
  kSolution,
  kTerm,
  kTermType,
  kTermValue,
  kTermDatatype,
  kTermLanguage,
};

Role RoleOfMember(Role parent, std::string_view key) {
  switch (parent) {
    case Role::kDocument:
      if (key == "head") return Role::kHead;
      if (key == "results") return Role::kResults;
      return key == "boolean" ? Role::kBoolean : Role::kIgnored;
    case Role::kHead:
      return key == "vars" ? Role::kVariables : Role::kIgnored;
    case Role::kVariables:
      return Role::kVariable;
    case Role::kResults:
      return key == "bindings" ? Role::kSolutions : Role::kIgnored;
    case Role::kSolutions:
      return Role::kSolution;
    case Role::kSolution:
      return Role::kTerm;
    case Role::kTerm:
      if (key == "type") return Role::kTermType;
      if (key == "value") return Role::kTermValue;
      if (key == "datatype") return Role::kTermDatatype;
      return key == "xml:lang" ? Role::kTermLanguage : Role::kIgnored;
    default:
      return Role::kIgnored;
  }
}

std::optional<TermKind> KindOfType(std::string_view type) {
  if (type == "uri") return TermKind::kIri;
  if (type == "bnode") return TermKind::kBlank;
  // Endpoints that follow the note of 2007 still write "typed-literal".
  if (type == "literal" || type == "typed-literal") return TermKind::kLiteral;
  return std::nullopt;
}

class JsonHandler final : public nlohmann::json::json_sax_t {
 public:
  explicit JsonHandler(ResultBuilder& builder) : builder_(builder) {}

  const absl::Status& status() const { return status_; }

  bool key(std::string& name) override {
    key_ = name;
    return true;
  }

  bool null() override { return NextRole() == Role::kHead || Ignore("null"); }
  bool number_integer(int64_t /*value*/) override { return Ignore("number"); }
  bool number_unsigned(uint64_t /*value*/) override { return Ignore("number"); }
  bool number_float(double /*value*/, const std::string& /*text*/) override {
    return Ignore("number");
  }
  bool binary(binary_t& /*value*/) override { return Ignore("binary value"); }

  bool boolean(bool value) override {
    return NextRole() == Role::kBoolean ? Check(builder_.SetBoolean(value)) : Ignore("boolean");
  }

  bool string(std::string& text) override {
    switch (NextRole()) {
      case Role::kVariable:
        return Check(builder_.AddVariable(text));
      case Role::kTermType:
        type_ = text;
        return true;
      case Role::kTermValue:
        term_.value = text;
        has_value_ = true;
        return true;
      case Role::kTermDatatype:
        term_.datatype = text;
        return true;
      case Role::kTermLanguage:
        term_.language = text;
        return true;
      default:
        return Ignore("string");
    }
  }

  bool start_object(size_t /*size*/) override {
    const Role role = NextRole();
    if (role == Role::kTerm) BeginTerm();
    const bool expected = role == Role::kDocument || role == Role::kHead ||
                          role == Role::kResults || role == Role::kSolution || role == Role::kTerm;
    return (expected || Ignore("object")) && Open(role);
  }

  bool end_object() override {
    const Role role = open_.back();
    open_.pop_back();
    if (role == Role::kHead) builder_.EndHead();
    if (role == Role::kSolution) return Check(builder_.EndSolution());
    return role != Role::kTerm || EndTerm();
  }

  bool start_array(size_t /*size*/) override {
    const Role role = NextRole();
    if (role == Role::kSolutions) return Check(builder_.BeginSolutions()) && Open(role);
    return (role == Role::kVariables || Ignore("array")) && Open(role);
  }

  bool end_array() override {
    open_.pop_back();
    return true;
  }

  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    // The library's text is "[its own error code] place: cause; last read: the whole token".
    std::string_view text = error.what();
    text.remove_prefix(text.find(' ') + 1);
    return Refuse(text.substr(0, text.find("; last read")));
  }

 private:
  static constexpr size_t kMaxDepth = 1000;

  Role NextRole() const {
    return open_.empty() ? Role::kDocument : RoleOfMember(open_.back(), key_);
  }

  bool Open(Role role) {
    open_.push_back(role);
    return open_.size() <= kMaxDepth || Refuse(Cat("nested deeper than ", kMaxDepth, " levels"));
  }

  void BeginTerm() {
    variable_ = key_;
    type_.clear();
    term_.datatype.clear();
    term_.language.clear();
    has_value_ = false;
  }

  bool EndTerm() {
    const std::optional<TermKind> kind = KindOfType(type_);
    if (!kind) return Refuse(Cat("?", variable_, " has the unknown type \"", type_, "\""));
    if (!has_value_) return Refuse(Cat("?", variable_, " has no value"));
    term_.kind = *kind;
    builder_.Bind(variable_, term_.view());
    return true;
  }

  bool Ignore(std::string_view what) {
    if (NextRole() == Role::kIgnored) return true;
    return Refuse(open_.empty() ? Cat("unexpected ", what, " at the start")
                                : Cat("unexpected ", what, " after \"", key_, "\""));
  }

  bool Refuse(std::string_view cause) {
    return Check(absl::InvalidArgumentError(Cat("bad JSON results: ", cause)));
  }

  bool Check(absl::Status status) {
    status_ = std::move(status);
    return status_.ok();
  }

  ResultBuilder& builder_;
  absl::Status status_;
  std::vector<Role> open_;
  std::string key_;

  std::string variable_;
  std::string type_;
  Term term_;
  bool has_value_ = false;
};

}  // namespace

absl::Status ReadJsonResults(ByteSource& bytes, ResultSink& sink) {
  ResultBuilder builder(sink);
  JsonHandler handler(builder);
  BufferedBytes buffered(bytes);
  nlohmann::json::sax_parse(BufferedBytes::Iterator(&buffered), BufferedBytes::Iterator(),
                            &handler);
  RETURN_IF_ERROR(buffered.status());
  RETURN_IF_ERROR(handler.status());
  return builder.Finish();
}

}  // namespace atl
