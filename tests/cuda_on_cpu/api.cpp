// The part of the CUDA runtime that Kokkos calls. Work waits in one queue until the host has to wait for it.
#include <cuda_runtime_api.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <fstream>
#include <functional>
#include <set>
#include <tuple>
#include <utility>

#include "runtime.hpp"

using namespace emu;

struct CUevent_st {
  u64 position = 0;  // in the queue
};

namespace {

struct Variable {
  Module* module;
  std::string name;
};

struct Configuration {
  dim3 grid, block;
  size_t shared;
};

struct Runtime {
  std::map<const void*, Kernel> kernels;  // by their stubs on the host
  std::map<const void*, Variable> variables;
  std::vector<Configuration> configurations;
  std::deque<std::function<void()>> queue;
  u64 done = 0;
  std::map<std::string, u64> counts;
  std::set<const Kernel*> launched;
  cudaError_t last_error = cudaSuccess;
};

// Never destroyed: the program's own destructors still call.
Runtime& runtime = *new Runtime;

// A file for each process, because mpirun cuts and mixes long output of its ranks in the middle of lines.
__attribute__((destructor)) void list_kernels() {
  const char* folder = std::getenv("CUDA_ON_CPU_LIST");
  if (folder == nullptr || runtime.kernels.empty()) return;
  std::ofstream list(std::string(folder) + "/" + std::to_string(getpid()) + ".txt", std::ios::app);
  for (const auto& [stub, kernel] : runtime.kernels)
    list << (runtime.launched.count(&kernel) > 0 ? "launched " : "unused ") << kernel.name << '\n';
  if (!list) std::fprintf(stderr, "cuda-on-cpu: cannot write the list of kernels in %s\n", folder);
}

__attribute__((destructor)) void print_counts() {
  if (!option("COUNTS") || runtime.counts.empty()) return;
  std::string line = "cuda-on-cpu counts:";
  for (const auto& [name, count] : runtime.counts) line += " " + name + "=" + std::to_string(count);
  std::fprintf(stderr, "%s\n", line.c_str());
}

u64 queue_end() { return runtime.done + runtime.queue.size(); }

cudaError_t enqueue(std::function<void()> work) {
  runtime.queue.push_back(std::move(work));
  return cudaSuccess;
}

// The host waits. It counts as a stall if there was something to wait for.
cudaError_t finish(u64 position, const char* stall) {
  if (runtime.done < position) ++runtime.counts[stall];
  for (; runtime.done < position; ++runtime.done) {
    runtime.queue.front()();
    runtime.queue.pop_front();
  }
  return cudaSuccess;
}

cudaError_t synchronise() {
  ++runtime.counts["fences"];
  return finish(queue_end(), "stalls_at_fences");
}

cudaError_t copy(void* to, const void* from, size_t bytes, cudaMemcpyKind kind, bool blocking) {
  if (bytes == 0) return cudaSuccess;
  const bool to_device = kind_of(to) == Memory::kDevice, from_device = kind_of(from) == Memory::kDevice;
  const bool says_to = kind == cudaMemcpyHostToDevice || kind == cudaMemcpyDeviceToDevice;
  const bool says_from = kind == cudaMemcpyDeviceToHost || kind == cudaMemcpyDeviceToDevice;
  if (kind != cudaMemcpyDefault && (says_to != to_device || says_from != from_device)) {
    fault("illegal copy: its direction does not fit its pointers");
  }
  ++runtime.counts[std::string(from_device ? "device" : "host") + (to_device ? "_to_device" : "_to_host")];
  if (from_device && !to_device) runtime.counts["bytes_to_host"] += bytes;
  if (to_device && !from_device) runtime.counts["bytes_to_device"] += bytes;

  // CUDA reads pageable memory before it returns, and waits before it writes there.
  u8* const target = bytes_at(to, bytes);
  const u8* const source = bytes_at(from, bytes);
  std::vector<u8> staged(source, source + (kind_of(from) == Memory::kNone ? bytes : 0));
  enqueue([=, staged = std::move(staged)] {
    std::memmove(target, staged.empty() ? source : staged.data(), bytes);
    notice_kokkos_header(reinterpret_cast<u64>(to), bytes);
  });
  const bool waits = kind_of(to) == Memory::kNone || (blocking && !(to_device && from_device));
  return waits ? finish(queue_end(), "stalls_at_copies") : cudaSuccess;
}

cudaError_t allocate_at(void** pointer, size_t bytes, Memory kind) {
  ++runtime.counts["allocations"];
  *pointer = as_pointer(allocate(bytes, kind));
  return *pointer != nullptr ? cudaSuccess : runtime.last_error = cudaErrorMemoryAllocation;
}

cudaError_t free_at(void* pointer, Memory kind) {
  finish(queue_end(), "stalls_at_frees");
  if (pointer != nullptr) release(reinterpret_cast<u64>(pointer), kind);
  return cudaSuccess;
}

Kernel& kernel_of(const void* stub) { return loaded(runtime.kernels.at(stub)); }

char* symbol_address(const void* symbol) {
  const Variable& variable = runtime.variables.at(symbol);
  return static_cast<char*>(as_pointer(variable_address(*variable.module, variable.name)));
}

}  // namespace

extern "C" {

// Calls that nvcc writes into the program.

void** __cudaRegisterFatBinary(void* wrapper) {
  const char* const fatbin = static_cast<const char**>(wrapper)[1];
  const u64 size = *reinterpret_cast<const u16*>(fatbin + 6) + *reinterpret_cast<const u64*>(fatbin + 8);
  return reinterpret_cast<void**>(new Module{{fatbin, size}, {}, {}});
}
void __cudaRegisterFatBinaryEnd(void**) {}
void __cudaUnregisterFatBinary(void**) {}
char __cudaInitModule(void**) { return 1; }

void __cudaRegisterFunction(void** module, const char* stub, char*, const char* name, ...) {
  runtime.kernels[stub] = {reinterpret_cast<Module*>(module), name};
}

void __cudaRegisterVar(void** module, char* shadow, char*, const char* name, ...) {
  runtime.variables[shadow] = {reinterpret_cast<Module*>(module), name};
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t shared, void*) {
  runtime.configurations.push_back({grid, block, shared});
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, size_t* shared, void** stream) {
  const Configuration last = runtime.configurations.back();
  runtime.configurations.pop_back();
  std::tie(*grid, *block, *shared, *stream) = std::tuple(last.grid, last.block, last.shared, nullptr);
  return cudaSuccess;
}

cudaError_t __cudaGetKernel(const void** kernel, const void* stub) {
  *kernel = stub;
  return cudaSuccess;
}

cudaError_t __cudaLaunchKernel(const void* stub, dim3 grid, dim3 block, void** arguments, size_t shared, cudaStream_t) {
  Launch launch{&kernel_of(stub), {grid.x, grid.y, grid.z}, {block.x, block.y, block.z}, shared};
  for (const auto& [offset, size] : launch.kernel->params) {
    launch.params.resize(offset + size);
    std::memcpy(&launch.params[offset], *arguments++, size);
  }
  check_limits(launch);
  ++runtime.counts["launches"];
  runtime.launched.insert(launch.kernel);
  return enqueue([launch] { execute(launch); });
}

// The device.

cudaError_t cudaGetDeviceCount(int* count) {
  *count = 1;
  return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
  return device == 0 ? cudaSuccess : runtime.last_error = cudaErrorInvalidDevice;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* p, int) {
  *p = {};
  std::strcpy(p->name, "cuda-on-cpu");
  p->major = 8;
  p->multiProcessorCount = 108;
  p->warpSize = kWarp;
  p->totalGlobalMem = 40ul << 30;
  p->totalConstMem = 64 << 10;
  p->sharedMemPerBlock = kSharedBytes;
  p->sharedMemPerBlockOptin = kSharedOptIn;
  p->sharedMemPerMultiprocessor = 164 << 10;
  p->regsPerBlock = p->regsPerMultiprocessor = kRegisters;
  p->maxThreadsPerBlock = kMostThreads;
  p->maxThreadsPerMultiProcessor = 2048;
  p->maxBlocksPerMultiProcessor = 32;
  p->unifiedAddressing = p->canMapHostMemory = 1;
  std::copy_n(kMostBlock, 3, p->maxThreadsDim);
  std::copy_n(kMostGrid, 3, p->maxGridSize);
  return cudaSuccess;
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* func) {
  const Kernel& kernel = kernel_of(func);
  *attributes = {};
  attributes->numRegs = kernel.registers;
  attributes->maxThreadsPerBlock = kernel.most_threads;
  attributes->sharedSizeBytes = kernel.static_shared;
  attributes->maxDynamicSharedSizeBytes = kernel.dynamic_shared_limit;
  return cudaSuccess;
}

cudaError_t cudaFuncSetCacheConfig(const void*, cudaFuncCache) { return cudaSuccess; }
cudaError_t cudaDeviceSetCacheConfig(cudaFuncCache) { return cudaSuccess; }

cudaError_t cudaGetLastError() { return std::exchange(runtime.last_error, cudaSuccess); }
const char* cudaGetErrorString(cudaError_t error) { return cudaGetErrorName(error); }
const char* cudaGetErrorName(cudaError_t error) {
  if (error == cudaSuccess) return "cudaSuccess";
  return error == cudaErrorMemoryAllocation ? "cudaErrorMemoryAllocation" : "cudaErrorInvalidDevice";
}

// Memory.

cudaError_t cudaMalloc(void** devPtr, size_t size) { return allocate_at(devPtr, size, Memory::kDevice); }
cudaError_t cudaMallocHost(void** ptr, size_t size) { return allocate_at(ptr, size, Memory::kPinned); }
cudaError_t cudaHostAlloc(void** pHost, size_t size, unsigned) { return cudaMallocHost(pHost, size); }
cudaError_t cudaFree(void* devPtr) { return free_at(devPtr, Memory::kDevice); }
cudaError_t cudaFreeHost(void* ptr) { return free_at(ptr, Memory::kPinned); }

cudaError_t cudaPointerGetAttributes(cudaPointerAttributes* attributes, const void* ptr) {
  constexpr cudaMemoryType kTypes[] = {cudaMemoryTypeUnregistered, cudaMemoryTypeDevice, cudaMemoryTypeHost};
  *attributes = {};
  attributes->type = kTypes[int(kind_of(ptr))];
  return cudaSuccess;
}

cudaError_t cudaMemcpy(void* dst, const void* src, size_t count, cudaMemcpyKind kind) {
  return copy(dst, src, count, kind, true);
}

cudaError_t cudaMemcpyAsync(void* dst, const void* src, size_t count, cudaMemcpyKind kind, cudaStream_t) {
  return copy(dst, src, count, kind, false);
}

cudaError_t cudaMemcpyToSymbol(const void* symbol, const void* src, size_t count, size_t offset, cudaMemcpyKind kind) {
  return copy(symbol_address(symbol) + offset, src, count, kind, true);
}

// Kokkos sends every functor of 512 bytes or more this way.
cudaError_t cudaMemcpyToSymbolAsync(const void* symbol, const void* src, size_t count, size_t offset,
                                    cudaMemcpyKind kind, cudaStream_t) {
  ++runtime.counts["functors_in_constant_memory"];
  return copy(symbol_address(symbol) + offset, src, count, kind, false);
}

cudaError_t cudaMemset(void* devPtr, int value, size_t count) {
  if (count != 0 && kind_of(devPtr) == Memory::kNone) fault("illegal cudaMemset: not device memory");
  return enqueue([=, target = bytes_at(devPtr, count)] { std::memset(target, value, count); });
}

// Waiting. All streams are one.

cudaError_t cudaDeviceSynchronize() { return synchronise(); }
cudaError_t cudaStreamSynchronize(cudaStream_t) { return synchronise(); }
cudaError_t cudaStreamDestroy(cudaStream_t) { return cudaSuccess; }

cudaError_t cudaStreamCreate(cudaStream_t* stream) {
  *stream = cudaStreamLegacy;
  return cudaSuccess;
}

cudaError_t cudaEventCreate(cudaEvent_t* event) {
  *event = new CUevent_st;
  return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t) {
  event->position = queue_end();
  return cudaSuccess;
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) { return finish(event->position, "stalls_at_events"); }

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  delete event;
  return cudaSuccess;
}

// Kokkos links these, but calls them only for managed memory and textures, which are not emulated.

#define UNSUPPORTED(...) \
  __VA_ARGS__ { fault("not supported: %s", __func__); }
UNSUPPORTED(cudaError_t cudaMallocManaged(void**, size_t, unsigned))
UNSUPPORTED(cudaError_t cudaMemPrefetchAsync(const void*, size_t, cudaMemLocation, unsigned, cudaStream_t))
UNSUPPORTED(cudaChannelFormatDesc cudaCreateChannelDesc(int, int, int, int, cudaChannelFormatKind))
UNSUPPORTED(cudaError_t cudaCreateTextureObject(cudaTextureObject_t*, const cudaResourceDesc*, const cudaTextureDesc*,
                                                const cudaResourceViewDesc*))
}
