// Tests that reach the device arrays: the operators' symmetries, the linear solvers, and what a step may do.
#include <KokkosBlas2_gemv.hpp>

#include "flow/equations/poisson_operators.hpp"
#include "flow/solver_parts.hpp"
#include "kernels/poisson.hpp"
#include "kernels/predictor.hpp"
#include "linear/krylov.hpp"
#include "skewflow/skewflow.hpp"
#include "trial.hpp"

namespace skewflow::test {
namespace {

void randomise(const Layout& layout, const Vectors& field, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<double> values(field.size());
  for (int a = 0; a < static_cast<int>(field.extent(1)); ++a) {
    layout.for_each_cell([&](int, const Index3&, int slot) { values[layout.at(slot, a)] = uniform(random); });
  }
  upload(values, flattened(field));
}

double inner_product(const Layout& layout, const Scalars& a, const Scalars& b, const Scalars& weight = {}) {
  const auto x = to_host(a);
  const auto y = to_host(b);
  const auto w = to_host(weight);
  double sum = 0;
  layout.for_each_cell([&](int, const Index3&, int slot) { sum += x(slot) * y(slot) * (w.size() > 0 ? w(slot) : 1); });
  return sum;
}

TEST(Operators, GradientIsMinusTheTransposeOfTheDivergence) {
  for (const unsigned seed : {1U, 2U, 3U}) {
    const Trial trial(random_grid(seed) + "physics: {reynolds: 1}\ntime: {end: 1}");
    Flow& flow = trial.solver.parts().flow;
    const Mesh& mesh = flow.mesh;
    randomise(mesh.layout, flow.state.velocity().values.next, seed);
    randomise(mesh.layout, as_components(flow.state.pressure), seed + 10);
    flow.fill_ghosts();
    const Vectors gradient = mesh.vectors("gradient");
    const Scalars convergence = mesh.scalars("convergence");
    kernels::cell_gradient(std::get<Curvilinear<3>>(mesh.metrics), mesh.layout.cells, flow.state.pressure, gradient);
    flow.interpolate_directly(flow.state.velocity().values.next, flow.state.flux.next);
    kernels::negative_divergence<3>(mesh.layout.cells, flow.state.flux.next, convergence);

    double work = 0;
    for (int a = 0; a < 3; ++a)
      work += inner_product(mesh.layout, component(gradient, a), component(flow.state.velocity().values.next, a),
                            cell_volumes(mesh));
    EXPECT_GT(std::abs(work), 1e-3);
    EXPECT_NEAR(work, inner_product(mesh.layout, convergence, flow.state.pressure), 1e-14);
  }
}

// The kernel stores its residual in single precision, so the test takes the matrix entry by entry:
// each is one rounding of half a face flux, and opposite entries must round alike.
TEST(Operators, ConvectionIsSkewSymmetric) {
  const Trial trial(random_grid(4) + kInviscidWaves, {"grid.cells=[5, 7, 3]", "initial.noise.amplitude=1"});
  Flow& flow = trial.solver.parts().flow;
  const Layout& layout = flow.mesh.layout;
  const Vectors unit = new_components<Real>("unit", layout.slots, 1);
  const Components<float> column = new_components<float>("column", layout.slots, 1);
  const Array<float> ones = to_device<float>("ones", std::vector<double>(layout.slots, 1));
  Curvilinear<3> unit_volumes = std::get<Curvilinear<3>>(flow.mesh.metrics);
  unit_volumes.inverse_volumes = to_device<Real>("ones", std::vector<double>(layout.slots, 1));
  std::map<std::pair<int, int>, double> matrix;
  layout.for_each_cell([&](int, const Index3&, int j) {
    std::vector<double> values(layout.slots);
    values[j] = 1;
    upload(values, flattened(unit));
    flow.boundaries.fill(unit, Joins::kStale, [] {});
    kernels::transport_residual<Transported::kScalar, true, false>(
        unit_volumes, layout.cells, {unit, unit}, flow.state.flux, {0, 0, 0, {}, {}, unit, 0, {}}, ones, column);
    const auto entries = to_host(flattened(column));
    layout.for_each_cell([&](int, const Index3&, int i) { matrix[{i, j}] = entries(i); });
  });
  double largest = 0;
  for (const auto& [place, entry] : matrix) {
    largest = std::max(largest, std::abs(entry));
    EXPECT_NEAR(entry, -matrix.at({place.second, place.first}), 1e-15);
  }
  EXPECT_GT(largest, 0.01);
}

// A disc: a core, and a ring in some blocks whose seams lie anywhere along the core's sides.
std::string random_disc(unsigned seed) {
  std::mt19937 draw(seed);
  const auto between = [&](int low, int high) { return low + static_cast<int>(draw() % (high - low + 1)); };
  const int n = between(4, 7);
  const int rings = between(2, 4);
  std::string blocks = "    - {cells: [n, n], x: 0.22*a*(1 + 0.22*(1 - b^2)), y: 0.22*b*(1 + 0.22*(1 - a^2))}\n";
  for (int first = between(1, n - 1), left = 4 * n; left > 0;) {
    int cells = between(3, 4 * n);
    cells = cells > left - 3 ? left : cells;
    const std::string round = fmt::format("(({} + {}*eta)/n)", first, cells);
    const std::string e = fmt::format("(2*({0} - floor({0})) - 1)", round);
    const std::string across = fmt::format("(xi*0.22*(1 + 0.22*(1 - {0}^2)) + (1 - xi)*0.5*cos(pi/4*{0}))", e);
    const std::string along = fmt::format("(xi*0.22*{0} + (1 - xi)*0.5*sin(pi/4*{0}))", e);
    blocks +=
        fmt::format("    - {{cells: [{0}, {1}], x: {2}*cos({4}) - {3}*sin({4}), y: {2}*sin({4}) + {3}*cos({4})}}\n",
                    rings, cells, across, along, "floor(" + round + ")*pi/2");
    first += cells;
    left -= cells;
  }
  return fmt::format("constants: {{n: {}}}\ndefinitions: {{a: 2*xi - 1, b: 2*eta - 1}}\ngrid:\n  blocks:\n{}", n,
                     blocks);
}

// Multigrid and its dense solver take the 7-point part to be symmetric.
TEST(Operators, ThePressureOperatorIsSymmetricInAnyLayoutOfBlocks) {
  for (unsigned seed = 1; seed <= 12; ++seed) {
    const Trial trial(random_disc(seed) + "physics: {reynolds: 1}\nboundaries: {wall: {faces: imin}}\ntime: {end: 1}");
    const Mesh& mesh = trial.solver.parts().flow.mesh;
    CompactOperator<double> laplacian(mesh);
    const auto product = [&](unsigned left_seed, unsigned right_seed) {
      const Scalars left = mesh.scalars("left");
      const Scalars right = mesh.scalars("right");
      const Scalars image = mesh.scalars("image");
      randomise(mesh.layout, as_components(left), left_seed);
      randomise(mesh.layout, as_components(right), right_seed);
      laplacian.apply(right, image, false);
      return inner_product(mesh.layout, left, image);
    };
    EXPECT_GT(product(1, 1), 1);
    EXPECT_NEAR(product(1, 2), product(2, 1), 1e-11) << seed;
  }
}

// BiCGSTAB iterations that shrink the divergence of a random velocity by 1e-8.
int iterations_on(const std::string& grid) {
  const Case setup = parse_case(grid + "physics: {reynolds: 1}\ntime: {end: 1}\nscheme: {outer_tolerance: 1e-12}");
  const Grid cells(setup, Communicator::self());
  Flow flow(setup, cells, Communicator::self());
  randomise(flow.mesh.layout, flow.state.velocity().values.next, 1);
  flow.state.velocity().fill_ghosts();
  flow.interpolate_directly(flow.state.velocity().values.next, flow.state.flux.next);
  const Corrected fields{flow.state.flux.next, flow.state.velocity().values.next, flow.state.pressure, 1};
  const Projection::Result result = flow.projection->project_faces(fields, {1e-8});
  EXPECT_LT(flow.projection->project_faces(fields, {0.5}).divergence, 1.1e-8 * result.divergence) << grid;
  fmt::print("{} iterations on {:.0f} cells, {} levels\n", result.iterations, flow.mesh.cell_count(),
             flow.mesh.hierarchy->levels.size());
  return result.iterations;
}

TEST(MultigridAtScale, IterationsBarelyGrowWithTheGrid) {
  for (const auto& [warp, skew] : {std::pair(0.0, 0.0), {0.5, 0.0}, {0.0, 1.0}}) {
    EXPECT_LE(3 * iterations_on(cube(128, 2 * M_PI, warp, skew)), 4 * iterations_on(cube(32, 2 * M_PI, warp, skew)));
  }
}

TEST(Multigrid, SurvivesWallCellsOfAspectRatio1000) {
  const std::string square = "boundaries: {all: {faces: [imin, imax, jmin, jmax], type: wall}}\n";
  const std::string box = "boundaries: {all: {faces: [imin, imax, jmin, jmax, kmin, kmax], type: wall}}\n";
  const int plane = iterations_on("grid: {cells: [97, 83]}\n" + square);
  EXPECT_LE(iterations_on("grid: {cells: [97, 83], stretch: [0, 5.2]}\n" + square), 2 * plane);
  EXPECT_LE(iterations_on("grid: {cells: [97, 83], stretch: [4.3, 4.3]}\n" + square), 2 * plane);
  EXPECT_LE(iterations_on("grid: {cells: [41, 39, 37], stretch: [4.3, 4.3, 4.3]}\n" + box),
            2 * iterations_on("grid: {cells: [41, 39, 37]}\n" + box));
}

// b . A b = 0 for a rotation, so the plain recurrence divides by zero at once.
TEST(Bicgstab, RecoversFromBreakdown) {
  const Layout layout({2, {{2, 1, 1}}, {}, {{0, {{}, {2, 1, 1}}, 0}}}, Communicator::self(), 1);
  const int first = layout.slot(0, {0, 0, 0});
  const Vectors rotation = new_components<Real>("rotation", layout.slots, layout.slots);
  std::vector<double> entries(rotation.size());
  entries[layout.at(first, first + 1)] = 1;
  entries[layout.at(first + 1, first)] = -1;
  upload(entries, flattened(rotation));
  std::vector<double> rhs(layout.slots);
  rhs[first] = 1;
  const Scalars x = new_array<Real>("x", layout.slots);
  Krylov<double> krylov(layout);
  krylov.bicgstab({[&](const Scalars& in, const Scalars& out) { KokkosBlas::gemv("N", 1.0, rotation, in, 0.0, out); },
                   [](const Scalars& in, const Scalars& out) { Kokkos::deep_copy(out, in); }},
                  krylov.measured(to_device<Real>("b", rhs)), x, {1e-12, 0, 0, 0, 20});
  EXPECT_NEAR(to_host(x)(first), 0, 1e-11);
  EXPECT_NEAR(to_host(x)(first + 1), 1, 1e-11);
}

int allocations = 0;
std::uint64_t largest_copy = 0;

TEST(Step, AllocatesNothingAndCopiesNoField) {
  namespace tools = Kokkos::Tools::Experimental;
  const std::string busy = R"(
grid: {cells: [16, 12, 20], y: eta + 0.05*sin(2*pi*xi)*sin(pi*eta), periodic: [i, k]}
physics: {reynolds: 500, prandtl: 1, rayleigh: 1e4, bulk_velocity: [1, 0, 0], les: {model: wale},
          force: [0, sin(2*pi*x - t), 0]}
boundaries: {walls: {faces: [jmin, jmax], type: wall, temperature: 1 - y + t*x}}
initial: {noise: {amplitude: 0.1}}
time: {end: 1}
statistics: {start: 0}
)";
  for (const std::string& yaml :
       {cube(16, 1, 0.05) + kInviscidWaves, busy, busy + "scheme: {interpolation: conservative}"}) {
    Trial trial(yaml);
    tools::set_allocate_data_callback(
        [](Kokkos_Profiling_SpaceHandle, const char*, const void*, std::uint64_t) { ++allocations; });
    tools::set_begin_deep_copy_callback([](Kokkos_Profiling_SpaceHandle, const char*, const void*,
                                           Kokkos_Profiling_SpaceHandle, const char*, const void*,
                                           std::uint64_t bytes) { largest_copy = std::max(largest_copy, bytes); });
    trial.solver.boundary_loads();
    trial.step();  // Kokkos sizes its own scratch memory
    allocations = 0;
    largest_copy = 0;
    for (int step = 0; step < 3; ++step) {
      trial.step();
      trial.solver.boundary_loads();
    }
    EXPECT_EQ(allocations, 0);
    EXPECT_LE(largest_copy, 256U);
    trial.solver.field("volume");
    EXPECT_GT(allocations, 0) << "the callback does not see allocations";
    tools::set_allocate_data_callback(nullptr);
    tools::set_begin_deep_copy_callback(nullptr);
  }
}

void outlive_kokkos() {
  Simulation simulation(SKEWFLOW_SOURCE_DIR "/cases/inviscid_box.yaml");
  simulation.pressure();
  Kokkos::finalize();
  EXPECT_THROW(simulation.step(), std::runtime_error);
}

TEST(LibraryDeathTest, ASimulationMayOutliveKokkos) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT((outlive_kokkos(), std::_Exit(HasFailure() ? 1 : 0)), testing::ExitedWithCode(0), "");
}

}  // namespace
}  // namespace skewflow::test
