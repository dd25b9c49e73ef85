#include "output/files/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <system_error>
#include <utility>

#include "base/errors.hpp"

namespace skewflow {
namespace {

namespace fs = std::filesystem;

void rename_file(const fs::path& from, const fs::path& to) {
  if (std::rename(from.c_str(), to.c_str()) != 0) fail_to_write(to, errno);
}

void sync_folder_of(const fs::path& file) {
  const int folder = open(file.has_parent_path() ? file.parent_path().c_str() : ".", O_RDONLY | O_CLOEXEC);
  if (folder < 0) return;
  fsync(folder);  // Not every file system can.
  close(folder);
}

// Also gives back the space that was reserved beyond the end.
void settle(const fs::path& draft) {
  const File file(draft, O_WRONLY);
  file.truncate(file.size());
  file.sync();
}

}  // namespace

void fail_to_write(const fs::path& file, int error_number) {
  const bool no_room = error_number == ENOSPC || error_number == EDQUOT || error_number == EFBIG;
  throw WriteError(fmt::format("cannot write {}: {}{}", file.string(), std::generic_category().message(error_number),
                               no_room ? "; make room, then run again" : ""));
}

File::File(fs::path path, int flags)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail_to_write(path_, errno);
}

File::File(File&& other) noexcept : path_(std::move(other.path_)), descriptor_(std::exchange(other.descriptor_, -1)) {}

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::int64_t File::size() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) fail_to_write(path_, errno);
  return status.st_size;
}

void File::append(std::string_view text) const {
  const std::int64_t start = size();
  try {
    write({{start, static_cast<std::int64_t>(text.size()), text.data()}});
  } catch (const WriteError&) {
    truncate(start);
    throw;
  }
}

void File::write(std::vector<Piece> pieces) const {
  std::sort(pieces.begin(), pieces.end(), [](const Piece& a, const Piece& b) { return a.offset < b.offset; });
  std::vector<iovec> run;
  for (auto first = pieces.begin(); first != pieces.end();) {
    run.clear();
    std::int64_t end = first->offset;
    for (auto next = first; next != pieces.end() && next->offset == end && run.size() < IOV_MAX; end += next++->bytes)
      run.push_back({const_cast<void*>(next->data), static_cast<std::size_t>(next->bytes)});
    std::int64_t written = pwritev(descriptor_, run.data(), static_cast<int>(run.size()), first->offset);
    if (written < 0 && errno != EINTR) fail_to_write(path_, errno);
    for (; first != pieces.end() && written >= first->bytes; ++first) written -= first->bytes;
    if (written > 0)
      *first = {first->offset + written, first->bytes - written, static_cast<const char*>(first->data) + written};
  }
}

void File::truncate(std::int64_t size) const {
  if (ftruncate(descriptor_, size) != 0) fail_to_write(path_, errno);
}

void File::reserve(std::int64_t size) const {
  rlimit limit{};
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && static_cast<rlim_t>(size) > limit.rlim_cur) fail_to_write(path_, EFBIG);
#ifdef FALLOC_FL_KEEP_SIZE
  if (fallocate(descriptor_, FALLOC_FL_KEEP_SIZE, 0, size) == 0) return;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) fail_to_write(path_, errno);
#endif
  struct statvfs disk {};
  if (fstatvfs(descriptor_, &disk) != 0 || disk.f_blocks == 0) return;
  if (size - this->size() > static_cast<std::int64_t>(disk.f_bavail * disk.f_frsize)) fail_to_write(path_, ENOSPC);
}

void File::sync() const {
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail_to_write(path_, errno);
}

fs::path draft_of(const fs::path& file) { return fs::path(file) += ".tmp"; }

void publish(const fs::path& file) {
  settle(draft_of(file));
  rename_file(draft_of(file), file);
  sync_folder_of(file);
}

void publish_keeping(const fs::path& file, const fs::path& previous) {
  settle(draft_of(file));
  remove_file(draft_of(previous));
  if (link(file.c_str(), draft_of(previous).c_str()) == 0) {
    rename_file(draft_of(previous), previous);
    remove_file(draft_of(previous));  // It stays if both were one file already.
  } else if (errno != ENOENT) {
    rename_file(file, previous);  // The file system has no hard links.
  }
  rename_file(draft_of(file), file);
  sync_folder_of(file);
}

void write_text(const fs::path& file, std::string_view text) {
  try {
    File(draft_of(file), O_WRONLY | O_CREAT | O_TRUNC).append(text);
    publish(file);
  } catch (const WriteError&) {
    unlink(draft_of(file).c_str());
    throw;
  }
}

void make_folder(const fs::path& folder) {
  std::error_code error;
  if (!folder.empty()) fs::create_directories(folder, error);
  if (error) fail_to_write(folder, error.value());
}

void remove_file(const fs::path& file) {
  if (unlink(file.c_str()) != 0 && errno != ENOENT && errno != ENOTDIR) fail_to_write(file, errno);
}

}  // namespace skewflow
