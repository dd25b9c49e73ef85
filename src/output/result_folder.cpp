#include "output/result_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <fstream>
#include <utility>

#include "base/errors.hpp"
#include "case/spelling.hpp"

namespace skewflow {
namespace {

namespace fs = std::filesystem;

constexpr const char* kRegisterFile = ".skewflow";
constexpr std::array kTableFolders{"boundaries", "probes", "samples", "surfaces"};  // in the order of TableKind

bool is_present(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

// The steps n for which the folder holds snapshot_file(n) + suffix.
std::vector<std::int64_t> steps_with_suffix(const fs::path& folder, const std::string& suffix) {
  std::vector<std::int64_t> steps;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder / "fields", ignored)) {
    const std::string name = entry.path().filename().string();
    std::int64_t step = 0;
    std::from_chars(name.data() + (name.find('_') + 1), name.data() + name.size(), step);
    if ("fields/" + name == snapshot_file(step) + suffix) steps.push_back(step);
  }
  std::sort(steps.begin(), steps.end());
  return steps;
}

bool is_table(const std::string& file, TableKind kind) {
  const fs::path path(file);
  return path.parent_path() == kTableFolders.at(static_cast<int>(kind)) && file.size() > 4 &&
         file.compare(file.size() - 4, 4, ".csv") == 0;
}

bool is_final_table(const std::string& file) {
  return is_table(file, TableKind::kSample) || is_table(file, TableKind::kSurface);
}

// What a restart builds on. All else describes the state at the end, and goes out of date.
bool survives_restart(const std::string& file) {
  return !is_final_table(file) && file != kStoppedFile && file != kSummaryFile && file != kStatisticsFile &&
         file != kStatisticsIndexFile && file != kProfilesFile;
}

std::vector<std::string> tables_of(const Case& setup) {
  std::vector<std::string> files;
  for (const Boundary& boundary : setup.boundaries) files.push_back(table_file(TableKind::kBoundary, boundary.name));
  for (const Sample& probe : setup.output.probes) files.push_back(table_file(TableKind::kProbe, probe.name));
  for (const Sample& sample : setup.output.samples) files.push_back(table_file(TableKind::kSample, sample.name));
  for (const std::string& name : setup.output.surfaces) files.push_back(table_file(TableKind::kSurface, name));
  return files;
}

}  // namespace

std::string snapshot_file(std::int64_t step) { return fmt::format("fields/step_{:08}.h5", step); }

std::vector<std::int64_t> snapshot_steps(const fs::path& folder) { return steps_with_suffix(folder, ""); }

std::string table_file(TableKind kind, const std::string& name) {
  const auto steers = [](unsigned char letter) { return letter == '/' || letter < ' '; };
  if (std::any_of(name.begin(), name.end(), steers)) throw InputError("'" + name + "' cannot name a file; rename it");
  return fmt::format("{}/{}.csv", kTableFolders.at(static_cast<int>(kind)), name);
}

ResultFolder::ResultFolder(fs::path path, const Case& setup, StartMode mode)
    : path_(std::move(path)), setup_(setup), mode_(mode), tables_(tables_of(setup)) {
  if (is_present(path_ / kRegisterFile)) lock();
  check_contents();
}

void ResultFolder::lock() {
  register_.emplace(path_ / kRegisterFile, O_RDWR | O_CREAT);
  // The system lifts the lock however the process ends. A file system without locks gives another error.
  if (flock(register_->descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw InputError(path_.string() + " is in use by another run; wait for it, or choose another --output");
  }
}

void ResultFolder::check_contents() const {
  std::error_code ignored;
  if (!register_ && !is_present(path_ / kHistoryFile) && fs::equivalent(path_ / kCaseFile, setup_.file, ignored)) {
    throw InputError(
        fmt::format("results in {} would replace the case file itself; choose another --output", path_.string()));
  }
  if (mode_ != StartMode::kFresh) return;
  for (const std::string& file : own_files()) {
    if (!is_present(path_ / file)) continue;
    throw InputError(fmt::format(
        "{} already holds results ({}); add --restart to continue them or --overwrite to replace them, or choose "
        "another --output",
        path_.string(), file));
  }
}

std::vector<std::string> ResultFolder::listed_tables() const {
  std::vector<std::string> files;
  std::ifstream list(path_ / kRegisterFile);
  for (std::string line; std::getline(list, line);) {
    if (is_table(line, TableKind::kBoundary) || is_table(line, TableKind::kProbe) || is_final_table(line))
      files.push_back(line);
  }
  return files;
}

// In the order of removal: were it interrupted, no checkpoint or index would be left without its files.
std::vector<std::string> ResultFolder::own_files() const {
  std::vector<std::string> files{kStoppedFile, kSummaryFile,         kCheckpointFile, kPreviousCheckpointFile,
                                 kSeriesFile,  kStatisticsIndexFile, kStatisticsFile, kProfilesFile,
                                 kHistoryFile};
  for (const std::int64_t step : snapshot_steps(path_)) files.push_back(snapshot_file(step));
  for (const std::string& file : listed_tables()) files.push_back(file);
  files.insert(files.end(), tables_.begin(), tables_.end());
  files.insert(files.end(), {kNodesFile, kCaseFile});
  return files;
}

void ResultFolder::claim() {
  if (!register_) {
    make_folder(path_);
    lock();
    check_contents();  // Another run may have come and gone since the first look.
  }
  for (const std::string& file : own_files()) {
    remove_file(draft_of(path_ / file));
    const bool keep = file == kCaseFile || (mode_ == StartMode::kRestart && survives_restart(file));
    if (!keep) remove_file(path_ / file);
  }
  for (const std::int64_t step : steps_with_suffix(path_, draft_of("").string())) {
    remove_file(draft_of(path_ / snapshot_file(step)));
  }

  if (mode_ != StartMode::kRestart) register_->truncate(0);
  const std::vector<std::string> listed = listed_tables();
  for (const std::string& file : tables_) {
    if (!contains(listed, file)) register_->append(file + "\n");
    make_folder((path_ / file).parent_path());
  }
  make_folder((path_ / kNodesFile).parent_path());
  write_text(path_ / kCaseFile, setup_.as_run);
}

}  // namespace skewflow
