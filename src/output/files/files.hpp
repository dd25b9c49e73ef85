// Writing files so that a kill or a full disk leaves either the old file or the whole new one. All throw WriteError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace skewflow {

[[noreturn]] void fail_to_write(const std::filesystem::path& file, int error_number);

// An open POSIX file.
class File {
 public:
  struct Piece {
    std::int64_t offset = 0;
    std::int64_t bytes = 0;
    const void* data = nullptr;
  };

  File(std::filesystem::path path, int flags);
  File(File&& other) noexcept;
  File& operator=(File&&) = delete;
  ~File();

  int descriptor() const { return descriptor_; }
  std::int64_t size() const;
  // All of the text, or else none.
  void append(std::string_view text) const;
  // In few calls: pieces that follow each other go together.
  void write(std::vector<Piece> pieces) const;
  void truncate(std::int64_t size) const;
  // Sets disk space aside for the file to grow to this size.
  void reserve(std::int64_t size) const;
  void sync() const;

 private:
  std::filesystem::path path_;
  int descriptor_ = -1;
};

// Where a file is written until publish() gives it its name.
std::filesystem::path draft_of(const std::filesystem::path& file);
void publish(const std::filesystem::path& file);
// Like publish(), keeping the file that had the name as `previous`. The name never lacks a file.
void publish_keeping(const std::filesystem::path& file, const std::filesystem::path& previous);
void write_text(const std::filesystem::path& file, std::string_view text);

void make_folder(const std::filesystem::path& folder);
// Does nothing if there is no such file.
void remove_file(const std::filesystem::path& file);

}  // namespace skewflow
