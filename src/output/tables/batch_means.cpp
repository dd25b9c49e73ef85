#include "output/tables/batch_means.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace skewflow {
namespace {

constexpr int kLeastSamples = 2 * kBatches;

double mean_between(const std::vector<double>& times, const std::vector<double>& values, double from, double to) {
  double integral = 0;
  for (std::size_t n = std::upper_bound(times.begin(), times.end(), from) - times.begin();
       n < times.size() && times[n - 1] < to; ++n) {
    const double first = std::max(times[n - 1], from);
    const double last = std::min(times[n], to);
    const double late = (0.5 * (first + last) - times[n - 1]) / (times[n] - times[n - 1]);
    integral += (last - first) * (values[n - 1] + late * (values[n] - values[n - 1]));
  }
  return integral / (to - from);
}

}  // namespace

BatchMeans batch_means(const std::vector<double>& times, const std::vector<double>& values, double start) {
  BatchMeans result;
  if (times.size() < 2 || times.back() <= start) return result;
  start = std::max(start, times.front());
  result.mean = mean_between(times, values, start, times.back());
  if (times.end() - std::upper_bound(times.begin(), times.end(), start) < kLeastSamples) return result;

  const double length = (times.back() - start) / kBatches;
  std::array<double, kBatches> deviations{};
  for (int n = 0; n < kBatches; ++n)
    deviations[n] = mean_between(times, values, start + n * length, start + (n + 1) * length) - result.mean;
  const double squares = std::inner_product(deviations.begin(), deviations.end(), deviations.begin(), 0.0);
  result.error = std::sqrt(squares / (kBatches * (kBatches - 1)));
  result.correlation =
      squares > 0 ? std::inner_product(deviations.begin() + 1, deviations.end(), deviations.begin(), 0.0) / squares : 0;
  return result;
}

}  // namespace skewflow
