// Steps a case, and after each step prints the time and the largest speed, found by a kernel of its own.
#include <Kokkos_Core.hpp>
#include <algorithm>
#include <cmath>
#include <exception>
#include <iostream>
#include <skewflow/skewflow.hpp>

double largest_speed(const skewflow::Simulation& simulation, int patch) {
  const bool has_w = simulation.dimensions() == 3;
  const skewflow::FieldView u = simulation.velocity(0, patch);
  const skewflow::FieldView v = simulation.velocity(1, patch);
  const skewflow::FieldView w = has_w ? simulation.velocity(2, patch) : skewflow::FieldView();

  using Cells = Kokkos::MDRangePolicy<Kokkos::Rank<3>>;
  double square = 0;
  Kokkos::parallel_reduce(
      "largest_speed", Cells({0, 0, 0}, {u.extent_int(0), u.extent_int(1), u.extent_int(2)}),
      KOKKOS_LAMBDA(int i, int j, int k, double& largest) {
        const double here = u(i, j, k) * u(i, j, k) + v(i, j, k) * v(i, j, k) + (has_w ? w(i, j, k) * w(i, j, k) : 0);
        if (here > largest) largest = here;
      },
      Kokkos::Max<double>(square));
  return std::sqrt(square);
}

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  if (argc != 2) {
    std::cerr << "usage: largest_speed CASE.yaml\n";
    return 2;
  }
  try {
    skewflow::Simulation simulation(argv[1]);
    const int patches = static_cast<int>(simulation.patches().size());
    while (!simulation.finished()) {
      simulation.step();
      double speed = 0;
      for (int patch = 0; patch < patches; ++patch) speed = std::max(speed, largest_speed(simulation, patch));
      std::cout << simulation.time() << ' ' << speed << '\n';
    }
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
