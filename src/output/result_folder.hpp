// The names in a result folder, its lock, and which of its files are ours to remove. For the root rank.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "case/case.hpp"
#include "output/files/files.hpp"

namespace skewflow {

inline constexpr const char* kCaseFile = "case.yaml";
inline constexpr const char* kHistoryFile = "history.csv";
inline constexpr const char* kSummaryFile = "summary.json";
inline constexpr const char* kWarningsFile = "warnings-so-far.log";  // until the summary takes over
inline constexpr const char* kStoppedFile = "stopped";               // tells a job script that the run should go on
inline constexpr const char* kSnapshots = "fields";                  // the name of their series
inline constexpr const char* kPlanesFolder = "planes";
inline constexpr const char* kCheckpointFile = "checkpoint.h5";
inline constexpr const char* kPreviousCheckpointFile = "checkpoint.previous.h5";
inline constexpr const char* kProfilesFile = "statistics.csv";
inline constexpr const char* kBudgetFile = "budget.csv";

// The files of a time series.
std::string index_file(const std::string& series);
std::string nodes_file(const std::string& series);
std::string step_file(const std::string& series, std::int64_t step);
// The steps that a folder holds of it, in order.
std::vector<std::int64_t> series_steps(const std::filesystem::path& folder, const std::string& series);

// The XDMF and the HDF5 file that hold a table of statistics as fields.
std::string index_beside(const std::string& table);
std::string arrays_beside(const std::string& table);

enum class TableKind { kBoundary, kProbe, kSample, kSurface, kSurfaceMeans, kSpectrum };

// "samples/NAME.csv". Throws InputError for a name that could lead out of the folder.
std::string table_file(TableKind kind, const std::string& name);

enum class StartMode { kFresh, kOverwrite, kRestart };

class ResultFolder {
 public:
  // Changes nothing. Throws InputError if the folder is in use, or holds results that `mode` does not allow for.
  ResultFolder(std::filesystem::path path, const Case& setup, StartMode mode);

  // Makes and locks the folder, removes what the new run replaces, and writes the case.
  void claim();

 private:
  void lock();
  void check_contents() const;
  std::vector<std::string> listed_files() const;
  std::vector<std::string> listed_and_chosen() const;
  std::vector<std::string> final_files() const;
  std::set<std::string> own_series() const;
  std::vector<std::string> own_files() const;

  std::filesystem::path path_;
  const Case& setup_;
  StartMode mode_;
  std::vector<std::string> chosen_;  // this run's tables and planes
  std::optional<File> register_;     // holds the lock, and lists the files that the case has chosen
};

}  // namespace skewflow
