// A case file as checked values. docs/case-reference.md gives the meaning of each key.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/types.hpp"
#include "case/formula.hpp"

namespace skewflow {

struct FormulaBlock {
  Index3 cells{1, 1, 1};  // cells[2] is 1 in 2D
  Vec3 stretch{};
  VectorFormula position;  // of xi, eta, zeta
  std::array<bool, 3> periodic{};
  std::string place;  // "case.yaml:3: grid", to start an error message with
};

struct Extrusion {
  int cells = 1;
  double span = 1;
};

struct GridSpec {
  std::vector<FormulaBlock> blocks;  // empty when the grid comes from a file
  std::filesystem::path file;        // absolute
  std::array<bool, 3> periodic{};    // of the file's blocks
  std::optional<Extrusion> extrude;  // a 2D grid to a periodic span along z
  std::string place;
};

enum class EddyModel { kWale, kVreman, kDynamicSmagorinsky };

struct Les {
  EddyModel model = EddyModel::kWale;
  double constant = 0.325;
  double prandtl = 0.85;
  bool has_directional_width = false;  // or else the root of a cell's volume
  std::array<bool, 3> average{};       // grid directions of the dynamic model's averages; none: they are local
};

struct PassiveScalar {
  std::string name;
  double schmidt = 1;
  Formula source;
  bool bounded = false;
};

using NamedFormulas = std::map<std::string, Formula>;

struct Physics {
  double reynolds = 1;  // infinite: inviscid
  std::optional<double> prandtl;
  double rayleigh = 0;
  Vec3 gravity{0, -1, 0};
  Vec3 rotation{};  // the frame's angular velocity
  VectorFormula force;
  Formula heat_source;
  std::vector<PassiveScalar> scalars;
  Vec3 pressure_gradient{};           // the mean gradient that drives a periodic flow
  std::optional<Vec3> bulk_velocity;  // or: hold the volume mean of the velocity along this vector
  std::optional<Les> les;

  double viscosity() const { return 1 / reynolds; }
  double diffusivity() const { return prandtl ? 1 / (reynolds * *prandtl) : 0; }
  // Force per unit temperature: -Ra / (Re^2 Pr) gravity.
  Vec3 buoyancy() const { return prandtl ? (-rayleigh / (reynolds * reynolds * *prandtl)) * gravity : Vec3{}; }
};

enum class BoundaryType { kWall, kSlip, kInflow, kOutflow };

// Either the intensity or the stresses are given.
struct InflowTurbulence {
  std::optional<Formula> intensity;  // each component's root mean square, over the mean speed at that place
  std::array<Formula, 6> stresses;   // uu, vv, ww, uv, uw, vw
  Vec3 length{};                     // the integral scales along x, y and z
  std::uint64_t seed = 1;
};

struct Boundary {
  std::string name;
  std::vector<std::string> faces;  // "jmin", "2/jmin" (blocks count from 1) or a name in the grid file
  std::optional<Formula> where;    // takes the faces at whose centre it is not zero
  BoundaryType type = BoundaryType::kWall;
  VectorFormula velocity;
  std::optional<Formula> temperature;    // at an outflow, that of fluid that comes back
  std::optional<Formula> heat_flux;      // into the fluid, in units of k dT / L
  std::optional<Formula> pressure;       // outflows only
  NamedFormulas scalars, scalar_fluxes;  // like the temperature and the heat flux
  bool wall_model = false;
  std::optional<InflowTurbulence> turbulence;
  std::optional<Vec3> recycle;  // from an inflow to the plane whose velocity it takes
  std::string place;
};

struct Noise {
  double amplitude = 0;  // root mean square of a velocity component
  std::uint64_t seed = 1;
  std::optional<double> length;     // size of the eddies; default: four cells
  std::optional<Formula> spectrum;  // E(k), in place of the amplitude and the length
  double develop = 0;               // the time for which that flow runs before it is given the spectrum again
};

struct Initial {
  VectorFormula velocity;
  std::optional<Formula> pressure;  // default: solved for
  Formula temperature;
  NamedFormulas scalars;
  Noise noise;
  std::filesystem::path from;  // absolute: another run's result folder or checkpoint
};

struct Exact {
  VectorFormula velocity;
};

struct Time {
  static constexpr double kDefaultAccuracy = 4e-3;

  bool steady = false;
  double tolerance = 1e-8;
  double end = 0;
  std::optional<double> dt;   // fixed; in a steady run the pseudo time step
  std::optional<double> cfl;  // the target when there is no dt; automatic without a value
  std::optional<double> max_dt;
  double accuracy = kDefaultAccuracy;     // what the automatic step and its iteration aim at
  std::optional<std::int64_t> max_steps;  // a steady run fails after them (default 5000); an unsteady one finishes
  std::optional<double> wall_limit;       // seconds
};

enum class Interpolation { kPressureDifference, kRhieChow, kDirect, kConservative, kMomentumWeighted };
enum class WallPressure { kExtrapolated, kMirrored };
enum class PressureSolver { kBicgstab, kRelaxation };

// An empty optional is `auto` in the case file: the solver chooses from the flow.
struct Scheme {
  Interpolation interpolation = Interpolation::kPressureDifference;
  std::optional<double> damping;
  WallPressure wall_pressure = WallPressure::kExtrapolated;
  PressureSolver pressure_solver = PressureSolver::kBicgstab;
  std::optional<double> outer_tolerance;
  int max_outer = 100;
};

// Blocks and cells count from 0 here and in a Plane.
struct Spectrum {
  std::string name;
  int along = 0;
  std::array<std::vector<int>, 3> layers;  // sorted; all where none is given
  std::vector<int> blocks;                 // likewise
  int every_steps = 10;
  std::string place;
};

struct Statistics {
  double start = 0;
  std::array<bool, 3> average{};  // grid directions to average over, besides time
  bool budget = false;            // of the turbulent kinetic energy
  std::vector<Spectrum> spectra;
};

struct Sample {
  std::string name;
  std::vector<Vec3> points;
  std::string place;
};

// A layer of cells, or the faces of a boundary.
struct Plane {
  std::string name;
  std::optional<int> boundary;  // index into Case::boundaries
  int axis = 0;
  int layer = 0;
  std::vector<int> blocks;  // sorted; if empty, all that have the layer
  std::optional<double> every;
  std::vector<std::string> fields;
  std::string place;
};

struct Output {
  std::optional<double> fields_every;
  std::optional<double> checkpoint_every;  // in a steady run both count steps
  std::vector<std::string> fields;         // of a snapshot
  std::vector<std::string> extra_fields;   // of vorticity, q_criterion, eddy_viscosity
  bool single_precision = false;           // of snapshots and planes
  std::vector<Plane> planes;
  std::vector<Sample> samples;        // the final state
  std::vector<Sample> probes;         // against time
  std::vector<std::string> surfaces;  // boundaries whose pressure and shear are written face by face
  int monitor_every = 1;              // steps between rows of boundary loads and probes
  Vec3 moment_centre{};
};

struct Case {
  std::filesystem::path file;
  int dimensions = 0;  // of the flow: 2 or 3; 0 if a grid file decides and no vector in the case tells
  GridSpec grid;
  Physics physics;
  std::vector<Boundary> boundaries;
  Initial initial;
  std::optional<Exact> exact;
  Time time;
  Scheme scheme;
  std::optional<Statistics> statistics;
  Output output;
  bool gpu_aware_mpi = false;
  std::string as_run;  // YAML with settings applied and defaults filled in
};

// Of the physics and the boundary conditions. It has 53 bits, so a double holds it.
std::uint64_t equations_fingerprint(const Case& setup);

// `settings` are "key.path=value". Both throw InputError.
Case load_case(const std::filesystem::path& file, const std::vector<std::string>& settings = {});
Case parse_case(const std::string& yaml, const std::vector<std::string>& settings = {},
                const std::filesystem::path& file = "case.yaml");

}  // namespace skewflow
