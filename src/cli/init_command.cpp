// skewflow init NAME
#include <fmt/format.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "base/errors.hpp"
#include "case/spelling.hpp"
#include "cli/commands.hpp"

namespace skewflow {
namespace {

namespace fs = std::filesystem;

constexpr const char* kStarterCase = R"(# A lid-driven cavity with leaning walls. Change it into your own flow.
# Every number may be a formula. All keys: docs/case-reference.md.

constants:
  beta: 60*pi/180              # the angle between floor and side walls

grid:
  cells: [48, 48]              # two entries: 2D; three: 3D
  stretch: [1, 1]              # crowds cells towards both ends; 0 is uniform
  x: xi + eta*cos(beta)        # xi, eta and zeta run from 0 to 1 along i, j and k
  y: eta*sin(beta)
  # periodic: [i]              # these sides then need no boundary
  # file: wing.xyz             # Plot3D, CGNS, Gmsh or OpenFOAM, in place of cells, stretch, x and y

physics:
  reynolds: 100                # .inf: inviscid
  # prandtl: 0.71              # solves for the temperature too
  # rayleigh: 1e4              # adds buoyancy; needs prandtl

boundaries:                    # under names of your choice
  lid:
    faces: [jmax]
    type: wall                 # wall, slip, inflow or outflow
    velocity: [1, 0]           # formulas of x, y, z and t
    # temperature: 1           # or heat_flux; with neither, adiabatic
  walls:
    faces: [imin, imax, jmin]
    type: wall

initial:
  velocity: [0, 0]             # formulas of x, y and z

time:
  steady: true                 # or follow the flow in time: replace these two lines
  tolerance: 1e-8              # by "end: 10"; the solver then chooses the step

output:
  # fields_every: 0.5          # the final state is always written
  # checkpoint_every: 5
  extra_fields: [vorticity]
  samples:                     # each becomes samples/NAME.csv
    middle: {from: [0.5, 0], to: [0.5 + cos(beta), sin(beta)], points: 101}
)";

// As one word of a shell command.
std::string shell_word(const std::string& path) {
  std::string word = path.front() == '-' ? "./" + path : path;
  if (word.find_first_of(" \t\n!\"#$&'()*;<>?[\\]^`{|}~") == std::string::npos) return word;
  return "'" + joined(split(word, '\''), "'\\''") + "'";
}

[[noreturn]] void fail_to_write(const fs::path& file, int error) {
  throw WriteError(fmt::format("{}: cannot write the case: {}. Check the folder's permissions and free space",
                               file.string(), std::generic_category().message(error)));
}

}  // namespace

void init_command(const std::string& name) {
  fs::path file = name;
  if (file.filename().empty() || file.filename() == "." || file.filename() == "..") {
    throw InputError(
        fmt::format("{} is not a name for a case. Give one as in 'skewflow init cavity'", in_quotes(name)));
  }
  const std::string ending = lower_case(file.extension().string());
  if (ending != ".yaml" && ending != ".yml") file += ".yaml";
  std::error_code error;
  if (file.has_parent_path()) fs::create_directories(file.parent_path(), error);
  if (error) fail_to_write(file, error.value());

  std::FILE* stream = std::fopen(file.c_str(), "wx");  // x: fails if the file exists
  if (stream == nullptr && errno == EEXIST) {
    throw InputError(fmt::format("{} exists already and was left as it is. Choose another name", file.string()));
  }
  if (stream == nullptr) fail_to_write(file, errno);
  const bool written = std::fputs(kStarterCase, stream) >= 0;
  if (std::fclose(stream) != 0 || !written) {
    const int cause = errno;
    fs::remove(file, error);
    fail_to_write(file, cause);
  }
  fmt::print("Wrote {}. Run it with: skewflow run {}\n", file.string(), shell_word(file.string()));
}

}  // namespace skewflow
