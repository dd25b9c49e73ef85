// The loop wrappers' shortcuts give what the plain loops give.
#include "flow/flow.hpp"
#include "kernels/balance_loop.hpp"
#include "trial.hpp"

namespace skewflow::test {
namespace {

const std::string kAnyFlow = "physics: {reynolds: 1}\ntime: {end: 1}\n";

template <class Value>
std::vector<Value> on_host(const Array<Value>& values) {
  const auto mirror = to_host(values);
  return {mirror.data(), mirror.data() + mirror.size()};
}

// Whole numbers, so that any order of summation gives the same bits.
template <int D>
struct DiagonalDifferences {
  static constexpr int kDim = D;
  static constexpr int kSamples = 2;
  static constexpr int kFluxes = 2;
  static constexpr bool kStaged = true;
  using Result = Totals<1, 1>;

  Scalars result;

  KOKKOS_FORCEINLINE_FUNCTION double sample(int slot, int a) const { return slot % (89 + 8 * a); }

  template <class Samples>
  KOKKOS_FORCEINLINE_FUNCTION FaceValues<2> face(const Cell& c, int m, const Samples& q) const {
    const Cell left = c.moved(m, -1);
    return {{q(c.moved((m + 1) % D, 1), 0) - (m + 2) * q(left.moved((m + D - 1) % D, -1), 1), q(left, 0) * c.line[m]}};
  }

  KOKKOS_FORCEINLINE_FUNCTION Result cell(const Cell& c, const FaceSums<2>& faces) const {
    result(c.slot) = faces.outflow[0] + 1000 * faces.sum[1];
    return {{faces.sum[0], faces.sum[1]}};
  }
};

template <int D>
void expect_the_same_balance(const Index3& cells) {
  const Layout layout({D, {cells}, {}, {{0, {{}, cells}, 0}}}, Communicator::self(), 1);
  const DiagonalDifferences<D> staged{new_array<Real>("staged", layout.slots)};
  const DiagonalDifferences<D> plain{new_array<Real>("plain", layout.slots)};
  const auto totals = reduce_balance({"staged", 0}, layout.cells, staged);
  const auto expected =
      reduce_cells<Totals<1, 1>>({"plain", 0}, layout.cells, loop_detail::CellByCell<DiagonalDifferences<D>>{plain});
  EXPECT_GT(expected[1], 0);
  EXPECT_EQ(totals[0], expected[0]);
  EXPECT_EQ(totals[1], expected[1]);
  EXPECT_EQ(on_host(staged.result), on_host(plain.result));
}

TEST(Loops, StagedBalancesMatchThoseCellByCell) {
  for (const Index3& cells : {Index3{1, 1, 1}, {7, 17, 5}, {256, 8, 3}, {530, 11, 7}}) {
    expect_the_same_balance<3>(cells);
    expect_the_same_balance<2>({cells[0], cells[1], 1});
  }
}

void count_visits(const Extents& cells, const Vectors& visits) {
  for_each_face<3>(
      {"visits", 0}, cells, KOKKOS_LAMBDA(const Cell& c, int m) { visits(c.slot, m) += 1; });
}

TEST(Loops, EachFaceIsVisitedOnce) {
  for (const Index3& cells : {Index3{1, 1, 1}, {5, 16, 3}, {19, 35, 2}}) {
    const Layout layout({3, {cells}, {}, {{0, {{}, cells}, 0}}}, Communicator::self(), 1);
    const Vectors visits = new_components<Real>("visits", layout.slots, 3);
    count_visits(layout.cells, visits);
    std::vector<double> expected(visits.size());
    for (int m = 0; m < 3; ++m) {
      layout.for_each_face(m, [&](int, const Index3&, int slot) { expected[layout.at(slot, m)] = 1; });
    }
    EXPECT_EQ(on_host(flattened(visits)), expected);
  }
}

std::vector<double> numbered_cells_and_ghosts(const Layout& layout, unsigned ghosts) {
  Halo halo(layout, ghosts, false);
  const Scalars field = new_array<Real>("numbers", layout.slots);
  for_each_cell(
      {"number", 0}, halo.cells(), GhostCopy<double>{field}, KOKKOS_LAMBDA(const Cell& c) { field(c.slot) = c.slot; });
  halo.exchange(field);
  return on_host(field);
}

TEST(Loops, GhostCopiesFillTheGhostsThatTheHaloLeaves) {
  const std::string walls = "boundaries: {all: {faces: [imin, imax, jmin, jmax], type: wall}}\n";
  const std::string step = "grid: {blocks: [{cells: [4, 6]}, {cells: [3, 5], x: 1 + eta, y: (1 - xi)/2}]}\n";
  for (const std::string& yaml : {random_grid(1), "grid: {cells: [5, 37, 1], periodic: [k]}\n" + walls, step + walls}) {
    const Case setup = parse_case(yaml + kAnyFlow);
    const Layout layout(Grid(setup, Communicator::self()).topology(), Communicator::self(), 1);
    halo_traffic = {};
    const std::vector<double> expected = numbered_cells_and_ghosts(layout, kFaceGhosts | kMirrored);
    const double all_ghosts = std::exchange(halo_traffic, {}).values;
    bytes_moved = 0;
    EXPECT_EQ(numbered_cells_and_ghosts(layout, kFaceGhosts | kMirrored | kLessGhostCopies), expected);
    EXPECT_EQ(halo_traffic.values, all_ghosts);
    EXPECT_EQ(bytes_moved, 0) << "within a rank the halo has nothing left to copy";
  }
}

void add_one(const Extents& cells, const Scalars& field) {
  for_each_cell(
      {"add one", 0}, cells,
      KOKKOS_LAMBDA(const Cell& c) { field(c.slot) += 1 + c.line[0] + 100 * c.line[1] + 1e4 * c.line[2]; });
}

TEST(Halo, RimAndInteriorGiveWhatOnePassGives) {
  for (const unsigned ghosts : {kFaceGhosts | kEdgeGhosts, kFaceGhosts | kSecondLayer}) {
    const Topology topology = Grid(parse_case(random_grid(2) + kAnyFlow), Communicator::self()).topology();
    std::vector<std::vector<double>> results;
    for (const Communicator& ranks : {Communicator::self(), Communicator::looped()}) {
      const Layout layout(topology, ranks, 2);
      const Scalars field = new_array<Real>("field", layout.slots);
      int parts = 0;
      Halo(layout, ghosts, false).write_and_exchange(field, [&](const Extents& cells) {
        ++parts, add_one(cells, field);
      });
      EXPECT_EQ(parts, ranks.is_looped() ? 2 : 1);
      results.push_back(on_host(field));
    }
    EXPECT_EQ(results[0], results[1]);
  }
}

TEST(Halo, ARankAmongManyGetsTheAnswerOfOneAlone) {
  const Settings settings{"physics.reynolds=100", "physics.les=wale", "time.end=0.03",
                          "physics.force=[sin(2*pi*y-t),0,0]"};
  Trial alone(random_grid(3) + kInviscidWaves, settings);
  Trial looped(random_grid(3) + kInviscidWaves, settings, Communicator::looped());
  EXPECT_LT(largest_difference(looped.run().values("u"), alone.run().values("u")), 1e-11);
}

}  // namespace
}  // namespace skewflow::test
