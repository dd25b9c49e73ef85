// The names in a result folder, its lock, and which of its files are ours to remove. For the root rank.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "case/case.hpp"
#include "output/files/files.hpp"

namespace skewflow {

inline constexpr const char* kCaseFile = "case.yaml";
inline constexpr const char* kHistoryFile = "history.csv";
inline constexpr const char* kSummaryFile = "summary.json";
inline constexpr const char* kStoppedFile = "stopped";  // tells a job script that the run should go on
inline constexpr const char* kSeriesFile = "fields.xdmf";
inline constexpr const char* kNodesFile = "fields/grid.h5";
inline constexpr const char* kCheckpointFile = "checkpoint.h5";
inline constexpr const char* kPreviousCheckpointFile = "checkpoint.previous.h5";
inline constexpr const char* kStatisticsFile = "statistics.h5";
inline constexpr const char* kStatisticsIndexFile = "statistics.xdmf";
inline constexpr const char* kProfilesFile = "statistics.csv";

std::string snapshot_file(std::int64_t step);
// The steps of the snapshots in a folder, in order.
std::vector<std::int64_t> snapshot_steps(const std::filesystem::path& folder);

enum class TableKind { kBoundary, kProbe, kSample, kSurface };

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
  std::vector<std::string> listed_tables() const;
  std::vector<std::string> own_files() const;

  std::filesystem::path path_;
  const Case& setup_;
  StartMode mode_;
  std::vector<std::string> tables_;  // of this run
  std::optional<File> register_;     // holds the lock, and lists the files that have names of the user's choice
};

}  // namespace skewflow
