// The mean of a time series, and how far it may be from that of an endless run.
#pragma once

#include <cmath>
#include <vector>

namespace skewflow {

inline constexpr int kBatches = 16;

// What cannot be told from so few samples is NaN.
struct BatchMeans {
  double mean = NAN;
  double error = NAN;        // the standard deviation of the batches' means, over the root of their number
  double correlation = NAN;  // of each batch's mean with the next; the error holds only while this is small
};

// Of the straight lines through the samples, from `start` to the last time, cut into batches of equal length.
BatchMeans batch_means(const std::vector<double>& times, const std::vector<double>& values, double start);

}  // namespace skewflow
