#include <fcntl.h>
#include <histedit.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <clocale>
#include <cstdio>
#include <utility>

#include "cli/shell/line_source.h"
#include "cli/terminal/output.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"

namespace atl::cli {
namespace {

constexpr int kHistoryEntries = 1000;
constexpr size_t kMaxCharacterBytes = 4;

// Has libedit take this thread's text as UTF-8, whatever the environment says.
class Utf8Locale {
 public:
  Utf8Locale()
      : locale_(newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr)), former_(uselocale(locale_)) {}
  ~Utf8Locale() {
    uselocale(former_);
    if (locale_ != nullptr) freelocale(locale_);
  }
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;

 private:
  locale_t locale_;
  locale_t former_;
};

// Queries may hold secrets. Returns false if the file is no place for a history.
bool MakePrivateFile(const std::filesystem::path& path) {
  constexpr mode_t kOwnerOnly = S_IRUSR | S_IWUSR;
  const int descriptor =
      open(path.c_str(), O_WRONLY | O_CREAT | O_NONBLOCK | O_CLOEXEC, kOwnerOnly);
  if (descriptor < 0) return false;
  struct stat file {};
  const bool made =
      fstat(descriptor, &file) == 0 && S_ISREG(file.st_mode) && fchmod(descriptor, kOwnerOnly) == 0;
  close(descriptor);
  return made;
}

class LineEditor final : public LineSource {
 public:
  explicit LineEditor(std::filesystem::path history_file)
      : history_file_(std::move(history_file)) {}

  absl::Status Start() {
    if (!editor_ || !history_) return absl::InternalError("the line editor cannot start");
    HistEvent event{};
    history(history_.get(), &event, H_SETSIZE, kHistoryEntries);
    history(history_.get(), &event, H_SETUNIQUE, 1);
    if (!history_file_.empty()) history(history_.get(), &event, H_LOAD, history_file_.c_str());

    el_set(editor_.get(), EL_CLIENTDATA, this);
    el_set(editor_.get(), EL_PROMPT, &LineEditor::Prompt);
    el_set(editor_.get(), EL_GETCFN, &LineEditor::ReadCharacter);
    el_set(editor_.get(), EL_HIST, &history, history_.get());
    el_set(editor_.get(), EL_EDITOR, "emacs");
    el_set(editor_.get(), EL_BIND, "^I", "ed-insert", nullptr);
    el_set(editor_.get(), EL_BIND, "^R", "em-inc-search-prev", nullptr);
    el_set(editor_.get(), EL_BIND, "^W", "ed-delete-prev-word", nullptr);
    el_set(editor_.get(), EL_BIND, "\\e[3~", "ed-delete-next-char", nullptr);
    el_source(editor_.get(), nullptr);
    return absl::OkStatus();
  }

  absl::StatusOr<std::optional<std::string>> Read(std::string_view prompt,
                                                  const Cancellation& cancellation) override {
    prompt_ = prompt;
    cancellation_ = &cancellation;
    el_resize(editor_.get());
    int count = 0;
    const char* read = el_gets(editor_.get(), &count);
    if (read == nullptr || cancellation.cancelled()) {
      el_reset(editor_.get());
      Say("");
      RETURN_IF_ERROR(cancellation.status());
      return std::nullopt;
    }
    std::string line = read;
    if (line.ends_with('\n')) line.pop_back();
    return line;
  }

  void AddToHistory(const std::string& entry) override {
    HistEvent event{};
    history(history_.get(), &event, H_ENTER, entry.c_str());
    if (!history_file_.empty() && MakePrivateFile(history_file_)) {
      history(history_.get(), &event, H_SAVE, history_file_.c_str());
    }
  }

 private:
  static LineEditor& Of(EditLine* editor) {
    void* self = nullptr;
    el_get(editor, EL_CLIENTDATA, &self);
    return *static_cast<LineEditor*>(self);
  }

  static char* Prompt(EditLine* editor) { return Of(editor).prompt_.data(); }

  // In place of libedit's own reader, which a cancellation could not end. Returns 1 for a
  // character, 0 at the end and -1 on failure.
  static int ReadCharacter(EditLine* editor, wchar_t* character) {
    for (std::string bytes;;) {
      if (!AwaitReady(STDIN_FILENO, POLLIN, *Of(editor).cancellation_).ok()) return -1;
      char byte = 0;
      if (read(STDIN_FILENO, &byte, 1) != 1) return 0;
      bytes.push_back(byte);
      if (const CodePoint decoded = DecodeUtf8(bytes); decoded.size > 0) {
        *character = static_cast<wchar_t>(decoded.value);
        return 1;
      }
      if (bytes.size() == kMaxCharacterBytes) {
        *character = L'\uFFFD';
        return 1;
      }
    }
  }

  Utf8Locale locale_;
  std::filesystem::path history_file_;
  std::unique_ptr<History, decltype(&history_end)> history_{history_init(), &history_end};
  std::unique_ptr<EditLine, decltype(&el_end)> editor_{el_init("atoll", stdin, stderr, stderr),
                                                       &el_end};
  std::string prompt_;
  const Cancellation* cancellation_ = nullptr;
};

}  // namespace

absl::StatusOr<std::unique_ptr<LineSource>> MakeLineEditor(
    const std::filesystem::path& history_file) {
  auto editor = std::make_unique<LineEditor>(history_file);
  RETURN_IF_ERROR(editor->Start());
  return editor;
}

}  // namespace atl::cli
