// For the few functions that both kernels and code without Kokkos call.
#pragma once

#if defined(__CUDACC__) || defined(__HIPCC__)
#define SKEWFLOW_HOST_AND_DEVICE __host__ __device__
#else
#define SKEWFLOW_HOST_AND_DEVICE
#endif
