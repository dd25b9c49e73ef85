// Gets at the bytes of Gmsh's and OpenFOAM's files, gzipped or not.
#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <memory>
#include <system_error>

#include "base/errors.hpp"
#include "grid/meshes/cell_mesh.hpp"
#include "grid/meshes/foam_file.hpp"

namespace skewflow {
namespace {

namespace fs = std::filesystem;
using Use = std::function<void(std::string_view)>;

[[noreturn]] void refuse_file(const std::string& name, int error) {
  throw InputError(fmt::format("{}: cannot open the grid file: {}.", name, std::generic_category().message(error)));
}

// Mapped, so that only what is looked at is read, and the ranks of a node share it.
void with_bytes(const fs::path& path, const std::string& name, const Use& use) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (file < 0) refuse_file(name, errno);
  struct stat status {};
  const std::size_t size = fstat(file, &status) == 0 ? status.st_size : 0;
  void* const start = size > 0 ? mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file, 0) : nullptr;
  const int error = errno;
  close(file);
  if (start == MAP_FAILED) refuse_file(name, error);  // NOLINT(performance-no-int-to-ptr)
  const std::shared_ptr<void> mapping(start, [size](void* data) { munmap(data, size); });
  use({static_cast<const char*>(start), size});
}

// Calls use() with one piece after another.
void inflate_pieces(const fs::path& path, const std::string& name, const Use& use) {
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rb"), gzclose);
  if (!file) refuse_file(name, errno);
  std::string piece(1 << 18, '\0');
  for (int count = 0; (count = gzread(file.get(), piece.data(), piece.size())) > 0;)
    use({piece.data(), static_cast<std::size_t>(count)});
  int error = Z_OK;
  gzerror(file.get(), &error);
  if (error != Z_OK) throw InputError(name + ": the gzipped file is truncated or damaged.");
}

// A first pass finds any damage, before memory is taken.
void with_inflated_bytes(const fs::path& path, const std::string& name, const Use& use) {
  std::size_t size = 0;
  inflate_pieces(path, name, [&](std::string_view piece) { size += piece.size(); });
  std::string bytes;
  bytes.reserve(size);
  inflate_pieces(path, name, [&](std::string_view piece) { bytes += piece; });
  use(bytes);
}

bool is_file(const fs::path& path) {
  std::error_code unused;
  return fs::is_regular_file(path, unused);
}

}  // namespace

NodeFile open_gmsh(const fs::path& path, const std::string& name) {
  CellMesh mesh;
  with_bytes(path, name, [&](std::string_view bytes) { mesh = read_gmsh(bytes, name); });
  return recover_blocks(mesh, name);
}

NodeFile open_poly_mesh(const fs::path& folder, const std::string& name) {
  for (const std::string below : {"", "/polyMesh", "/constant/polyMesh"}) {
    const fs::path mesh = folder.string() + below;
    if (!is_file(mesh / "points") && !is_file(mesh / "points.gz")) continue;
    const FoamFiles files = [&](const std::string& file, const Use& use) {
      const std::string place = fmt::format("{}{}/{}", name, below, file);
      if (is_file(mesh / file) || !is_file(mesh / (file + ".gz"))) return with_bytes(mesh / file, place, use);
      with_inflated_bytes(mesh / (file + ".gz"), place + ".gz", use);
    };
    // A fault in any file's header or end shows before the first is read.
    for (const char* file : {"faces", "owner", "neighbour"}) {
      if (is_file(mesh / file))
        files(file, [&](std::string_view bytes) { FoamFile(bytes, name + below + "/" + file); });
    }
    const CellMesh cells = read_poly_mesh(files, name + below);
    return recover_blocks(cells, name);
  }
  throw InputError(name + ": this folder holds no OpenFOAM mesh. Run blockMesh first, or name a grid file.");
}

}  // namespace skewflow
