// The numbers in a Plot3D file, by position, under one assumption about how they are stored.
#pragma once

#include <cstdint>
#include <istream>
#include <memory>
#include <string>
#include <vector>

#include "parallel/communicator.hpp"

namespace skewflow {

// Positions and sizes count numbers in a text file, and bytes without record markers in a binary one.
class Plot3dNumbers {
 public:
  std::int64_t size = 0;
  std::int64_t stored = 0;  // as `size`, but a repeated number counts once
  int integer_size = 1;
  int real_size = 1;

  virtual ~Plot3dNumbers() = default;
  virtual std::vector<double> read(std::int64_t position, std::int64_t count, bool are_reals) = 0;
  // The length of the Fortran record that starts here, or zero.
  virtual std::int64_t record_at(std::int64_t /*position*/) const { return 0; }
};

// Collective. Each rank scans a share of the file. Throws InputError, starting with `name`, at anything but a number.
std::shared_ptr<Plot3dNumbers> text_numbers(const std::shared_ptr<std::istream>& stream, const std::string& name,
                                            const Communicator& ranks);

struct BinaryReadings {
  std::vector<std::shared_ptr<Plot3dNumbers>> readings;  // likeliest first
  std::string broken_record;                             // where a file that starts as Fortran records stops being so
};

// Every byte order and size of integers and reals, as Fortran records if the markers fit, and as raw data.
BinaryReadings binary_numbers(const std::shared_ptr<std::istream>& stream, const std::string& name);

}  // namespace skewflow
