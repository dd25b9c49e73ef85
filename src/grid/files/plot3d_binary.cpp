// Binary numbers, raw or in Fortran records. Records are read as one run of bytes, so their division does not matter.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "base/errors.hpp"
#include "grid/files/plot3d_numbers.hpp"

namespace skewflow {
namespace {

// An integer or a real of 4 or 8 bytes.
double decode(const char* bytes, int size, bool is_real, bool big_endian) {
  std::uint64_t bits = 0;
  for (int n = 0; n < size; ++n) bits = bits << 8U | static_cast<unsigned char>(bytes[big_endian ? n : size - 1 - n]);
  const auto as = [](auto value, auto pattern) {
    std::memcpy(&value, &pattern, sizeof value);
    return static_cast<double>(value);
  };
  if (size == 8) return is_real ? as(double{}, bits) : as(std::int64_t{}, bits);
  return is_real ? as(float{}, static_cast<std::uint32_t>(bits)) : as(std::int32_t{}, static_cast<std::uint32_t>(bits));
}

struct ByteFile {
  std::shared_ptr<std::istream> stream;
  std::string name;
  std::int64_t size = stream->rdbuf()->pubseekoff(0, std::ios::end, std::ios::in);
  std::int64_t cursor = size;

  void read(std::int64_t byte, std::int64_t count, char* out) {
    if (byte != cursor) stream->rdbuf()->pubseekpos(byte, std::ios::in);
    cursor = byte + stream->rdbuf()->sgetn(out, count);
    if (cursor != byte + count) throw InputError(name + ": the file changed while it was in use.");
  }
};

struct Record {
  std::int64_t position = 0;  // among the data
  std::int64_t byte = 0;      // in the file
  std::int64_t length = 0;
};
using Records = std::vector<Record>;

// Follows the markers as far as they fit; returns the byte reached. gfortran negates those of a continued record.
std::int64_t follow_records(ByteFile& file, int marker_size, bool big_endian, Records& records) {
  const auto marker_at = [&](std::int64_t byte) {
    std::array<char, 8> bytes{};
    file.read(byte, marker_size, bytes.data());
    return std::abs(decode(bytes.data(), marker_size, false, big_endian));
  };
  const std::int64_t both_markers = std::int64_t{2} * marker_size;
  std::int64_t byte = 0;
  std::int64_t position = 0;
  while (file.size - byte >= both_markers) {
    const double claimed = marker_at(byte);
    if (claimed == 0 || claimed > static_cast<double>(file.size - byte - both_markers)) break;
    const auto length = static_cast<std::int64_t>(claimed);
    if (marker_at(byte + marker_size + length) != claimed) break;
    records.push_back({position, byte + marker_size, length});
    position += length;
    byte += length + both_markers;
  }
  return byte;
}

class BinaryNumbers final : public Plot3dNumbers {
 public:
  BinaryNumbers(std::shared_ptr<ByteFile> file, std::shared_ptr<const Records> records, bool big_endian)
      : file_(std::move(file)), records_(std::move(records)), big_endian_(big_endian) {
    size = records_->back().position + records_->back().length;
    stored = size;
  }

  std::vector<double> read(std::int64_t position, std::int64_t count, bool are_reals) override {
    const int width = are_reals ? real_size : integer_size;
    std::vector<char> bytes(count * width);
    for (std::int64_t done = 0; done < count * width;) {
      const Record& record = record_around(position + done);
      const std::int64_t skipped = position + done - record.position;
      const std::int64_t length = std::min(count * width - done, record.length - skipped);
      file_->read(record.byte + skipped, length, &bytes[done]);
      done += length;
    }
    std::vector<double> values(count);
    for (std::int64_t n = 0; n < count; ++n) values[n] = decode(&bytes[n * width], width, are_reals, big_endian_);
    return values;
  }

  std::int64_t record_at(std::int64_t position) const override {
    const Record& record = record_around(position);
    return record.position == position ? record.length : 0;
  }

 private:
  const Record& record_around(std::int64_t position) const {
    return *std::prev(std::upper_bound(records_->begin(), records_->end(), position,
                                       [](std::int64_t at, const Record& record) { return at < record.position; }));
  }

  std::shared_ptr<ByteFile> file_;
  std::shared_ptr<const Records> records_;
  bool big_endian_;
};

}  // namespace

BinaryReadings binary_numbers(const std::shared_ptr<std::istream>& stream, const std::string& name) {
  const auto file = std::make_shared<ByteFile>(ByteFile{stream, name});
  BinaryReadings result;
  const auto add_readings = [&](Records records, bool big_endian) {
    const auto shared = std::make_shared<const Records>(std::move(records));
    for (const int integer_size : {4, 8}) {
      for (const int real_size : {8, 4}) {
        result.readings.push_back(std::make_shared<BinaryNumbers>(file, shared, big_endian));
        result.readings.back()->integer_size = integer_size;
        result.readings.back()->real_size = real_size;
      }
    }
  };
  for (const bool big_endian : {false, true}) {
    for (const int marker_size : {4, 8}) {
      Records records;
      const std::int64_t reached = follow_records(*file, marker_size, big_endian, records);
      if (records.empty()) continue;
      if (reached == file->size) {
        add_readings(std::move(records), big_endian);
      } else {
        result.broken_record = fmt::format("Fortran record {} starts at byte {} of {} and does not end in its marker",
                                           records.size() + 1, reached, file->size);
      }
    }
  }
  if (!result.readings.empty()) result.broken_record.clear();
  for (const bool big_endian : {false, true}) add_readings({{0, 0, file->size}}, big_endian);
  return result;
}

}  // namespace skewflow
