#include "output/result_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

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
constexpr std::array kTableFolders{"boundaries",         "probes", "samples", "surfaces",
                                   "surface_statistics", "spectra"};  // as TableKind
constexpr std::string_view kIndexEnding = ".xdmf";
constexpr std::string_view kTableEnding = ".csv";

bool is_present(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

// The steps n for which the folder holds step_file(series, n) + suffix.
std::vector<std::int64_t> steps_with_suffix(const fs::path& folder, const std::string& series,
                                            const std::string& suffix) {
  std::vector<std::int64_t> steps;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder / series, ignored)) {
    const std::string name = entry.path().filename().string();
    std::int64_t step = 0;
    std::from_chars(name.data() + (name.find('_') + 1), name.data() + name.size(), step);
    if (fmt::format("{}/{}", series, name) == step_file(series, step) + suffix) steps.push_back(step);
  }
  std::sort(steps.begin(), steps.end());
  return steps;
}

std::string without(std::string_view ending, const std::string& file) {
  return file.substr(0, file.size() - ending.size());
}

bool is_file_in(const char* folder, std::string_view ending, const std::string& file) {
  return fs::path(file).parent_path() == folder &&
         file.compare(file.size() - ending.size(), ending.size(), ending) == 0;
}

bool is_table(const std::string& file, TableKind kind) {
  return is_file_in(kTableFolders.at(static_cast<int>(kind)), kTableEnding, file);
}

bool is_plane(const std::string& file) {
  if (!is_file_in(kPlanesFolder, kIndexEnding, file)) return false;
  return !contains({"", ".", ".."}, fs::path(without(kIndexEnding, file)).filename().string());
}

bool has_fields_beside(const std::string& file) {
  return file == kProfilesFile || file == kBudgetFile || is_table(file, TableKind::kSurfaceMeans);
}

bool is_final_table(const std::string& file) {
  return is_table(file, TableKind::kSample) || is_table(file, TableKind::kSurface) ||
         is_table(file, TableKind::kSpectrum) || has_fields_beside(file);
}

std::vector<std::string> chosen_files(const Case& setup) {
  std::vector<std::string> files;
  for (const Boundary& boundary : setup.boundaries) files.push_back(table_file(TableKind::kBoundary, boundary.name));
  for (const Sample& probe : setup.output.probes) files.push_back(table_file(TableKind::kProbe, probe.name));
  for (const Sample& sample : setup.output.samples) files.push_back(table_file(TableKind::kSample, sample.name));
  for (const std::string& name : setup.output.surfaces) files.push_back(table_file(TableKind::kSurface, name));
  for (const Plane& plane : setup.output.planes) files.push_back(index_file(kPlanesFolder + ("/" + plane.name)));
  if (!setup.statistics) return files;
  for (const std::string& name : setup.output.surfaces) files.push_back(table_file(TableKind::kSurfaceMeans, name));
  for (const Spectrum& spectrum : setup.statistics->spectra)
    files.push_back(table_file(TableKind::kSpectrum, spectrum.name));
  if (setup.statistics->budget) files.emplace_back(kBudgetFile);
  return files;
}

}  // namespace

std::string index_file(const std::string& series) { return series + std::string(kIndexEnding); }

std::string nodes_file(const std::string& series) { return series + "/grid.h5"; }

std::string step_file(const std::string& series, std::int64_t step) {
  return fmt::format("{}/step_{:08}.h5", series, step);
}

std::vector<std::int64_t> series_steps(const fs::path& folder, const std::string& series) {
  return steps_with_suffix(folder, series, "");
}

std::string index_beside(const std::string& table) { return index_file(without(kTableEnding, table)); }

// XDMF cannot refer to a file with a colon in its name. The other ending keeps "a:b" apart from "a_b".
std::string arrays_beside(const std::string& table) {
  std::string name = without(kTableEnding, table);
  if (name.find(':') == std::string::npos) return name + ".h5";
  std::replace(name.begin(), name.end(), ':', '_');
  return name + ".hdf5";
}

std::string table_file(TableKind kind, const std::string& name) {
  const auto steers = [](unsigned char letter) { return letter == '/' || letter < ' '; };
  if (std::any_of(name.begin(), name.end(), steers)) throw InputError("'" + name + "' cannot name a file; rename it");
  return fmt::format("{}/{}.csv", kTableFolders.at(static_cast<int>(kind)), name);
}

ResultFolder::ResultFolder(fs::path path, const Case& setup, StartMode mode)
    : path_(std::move(path)), setup_(setup), mode_(mode), chosen_(chosen_files(setup)) {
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

std::vector<std::string> ResultFolder::listed_files() const {
  std::vector<std::string> files;
  std::ifstream list(path_ / kRegisterFile);
  for (std::string line; std::getline(list, line);) {
    if (is_table(line, TableKind::kBoundary) || is_table(line, TableKind::kProbe) || is_final_table(line) ||
        is_plane(line))
      files.push_back(line);
  }
  return files;
}

// What describes the state at the end, and so goes out of date with a restart.
std::vector<std::string> ResultFolder::final_files() const {
  std::vector<std::string> files{kStoppedFile, kSummaryFile, kWarningsFile};
  std::vector<std::string> tables = listed_and_chosen();
  tables.insert(tables.begin(), kProfilesFile);
  for (const std::string& table : tables) {
    if (has_fields_beside(table)) files.insert(files.end(), {index_beside(table), arrays_beside(table)});
    if (is_final_table(table)) files.push_back(table);
  }
  return files;
}

std::vector<std::string> ResultFolder::listed_and_chosen() const {
  std::vector<std::string> files = listed_files();
  files.insert(files.end(), chosen_.begin(), chosen_.end());
  return files;
}

std::set<std::string> ResultFolder::own_series() const {
  std::set<std::string> series{kSnapshots};
  for (const std::string& file : listed_and_chosen()) {
    if (is_plane(file)) series.insert(without(kIndexEnding, file));
  }
  return series;
}

// In the order of removal: were it interrupted, no checkpoint or index would be left without its files.
std::vector<std::string> ResultFolder::own_files() const {
  std::vector<std::string> files = final_files();
  files.insert(files.end(), {kCheckpointFile, kPreviousCheckpointFile, kHistoryFile});
  for (const std::string& series : own_series()) {
    files.push_back(index_file(series));
    for (const std::int64_t step : series_steps(path_, series)) files.push_back(step_file(series, step));
    files.push_back(nodes_file(series));
  }
  for (const std::string& file : listed_and_chosen()) files.push_back(file);
  files.emplace_back(kCaseFile);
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
    if (file != kCaseFile && mode_ != StartMode::kRestart) remove_file(path_ / file);
  }
  for (const std::string& file : final_files()) remove_file(path_ / file);
  for (const std::string& series : own_series()) {
    for (const std::int64_t step : steps_with_suffix(path_, series, draft_of("").string()))
      remove_file(draft_of(path_ / step_file(series, step)));
    if (series != kSnapshots) rmdir((path_ / series).c_str());  // if it is empty
  }

  if (mode_ != StartMode::kRestart) register_->truncate(0);
  const std::vector<std::string> listed = listed_files();
  for (const std::string& file : chosen_) {
    if (!contains(listed, file)) register_->append(file + "\n");
    make_folder((path_ / file).parent_path());
  }
  make_folder(path_ / kSnapshots);
  write_text(path_ / kCaseFile, setup_.as_run);
}

}  // namespace skewflow
