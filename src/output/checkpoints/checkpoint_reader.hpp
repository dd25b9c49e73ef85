// A checkpoint whose checksums have been verified.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "flow/results.hpp"
#include "output/checkpoints/grid_signature.hpp"
#include "output/files/hdf5_file.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

inline constexpr const char* kCheckpointContent = "checkpoint";
inline constexpr const char* kGridGroup = "/grid";
inline constexpr const char* kRunGroup = "/run";
inline constexpr const char* kSolverGroup = "/solver";
// Each of these holds a group for each list of numbers, with the list as its attribute.
inline constexpr const char* kBoundaryListsGroup = "/boundary_lists";
inline constexpr const char* kOutputListsGroup = "/output_lists";
inline constexpr const char* kListAttribute = "values";

class CheckpointReader {
 public:
  // Collective. Throws InputError, naming the file and the previous checkpoint, if it cannot be trusted.
  CheckpointReader(std::filesystem::path path, const Communicator& ranks);

  const std::filesystem::path& path() const { return path_; }
  const GridSignature& grid() const { return grid_; }
  bool steady() const { return steady_; }
  const std::map<std::string, double>& solver_numbers() const { return solver_numbers_; }

  bool has(const std::string& array) const;
  // For this rank alone.
  PatchValues read(const std::string& array, int block, const Box& box) const;
  // Likewise. A list is verified when it is read.
  std::vector<std::string> lists(const std::string& group) const;
  std::vector<double> read_list(const std::string& group, const std::string& name) const;

 private:
  void read_header();
  NamedReals read_numbers(const std::string& group) const;
  void verify_arrays(const Communicator& ranks) const;
  std::string advice() const;

  std::filesystem::path path_;
  std::unique_ptr<Hdf5File> file_;
  GridSignature grid_;
  bool steady_ = false;
  std::map<std::string, double> solver_numbers_;
  std::vector<std::string> arrays_;
};

}  // namespace skewflow
