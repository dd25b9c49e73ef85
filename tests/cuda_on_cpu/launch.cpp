// Loading a kernel and running its threads: one after another, or as fibers if they wait for each other.
#include <cxxabi.h>
#include <dlfcn.h>
#include <setjmp.h>
#include <spawn.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

#include <algorithm>
#include <cfenv>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <memory>

#include "runtime.hpp"

namespace emu {

Place place;

namespace {

constexpr int kFaultStatus = 70;
constexpr u64 kLocalBytes = 64 << 10, kStackBytes = 256 << 10;

enum class State { kReady, kAtBarrier, kInWarpCall, kDone };

struct Fiber {
  State state;
  bool started = false;
  u32 mask, value;       // what it brings to a barrier or a warp's call
  u32 met, seen[kWarp];  // what it gets from a warp's call: which lanes came, and their values
  u64 local_size;
  jmp_buf context;
  alignas(64) u8 local[kLocalBytes];
  alignas(64) u8 stack[kStackBytes];
};

const Kernel* current = nullptr;  // for reports
bool running = false;
std::unique_ptr<Fiber> fibers[kMostThreads];
Fiber* fiber;
jmp_buf scheduler;
Tally tally;

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  if (value == nullptr) fault("%s is not set: start the program with tests/cuda_on_cpu/run", name);
  return value;
}

std::string hash(std::string_view text) { return std::to_string(std::hash<std::string_view>()(text)); }

// The file in which translate.py describes a kernel or a variable.
std::string translated(Module& module, std::string name) {
  if (module.path.empty()) module.path = environment("CUDA_ON_CPU_BUILD") + "/" + hash(module.fatbin);
  std::string fatbin = module.path + ".fatbin", description = module.path + "-" + hash(name) + ".txt";
  if (access(description.c_str(), R_OK) == 0) return description;
  if (access(fatbin.c_str(), R_OK) != 0) {
    const std::string draft = fatbin + std::to_string(getpid());
    std::ofstream(draft, std::ios::binary) << module.fatbin;
    std::rename(draft.c_str(), fatbin.c_str());
  }
  std::string python = "python3", script = environment("CUDA_ON_CPU_HOME") + "/translate.py";
  char* arguments[] = {python.data(), script.data(), fatbin.data(), name.data(), description.data(), nullptr};
  pid_t child;
  if (posix_spawnp(&child, arguments[0], nullptr, nullptr, arguments, environ) == 0) {
    while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) continue;
  }
  if (access(description.c_str(), R_OK) != 0) fault("the device code could not be translated");
  return description;
}

u64 read_variable(Module& module, std::istream& in) {
  std::string name, initial;
  u64 size;
  in >> name >> size >> initial;
  u64& address = module.variables[name];
  if (address != 0) return address;
  address = allocate(size, Memory::kDevice);
  initial.resize(2 * size, '0');
  for (u64 n = 0; n < size; ++n) slot_of(address).data[n] = std::stoi(initial.substr(2 * n, 2), nullptr, 16);
  return address;
}

void load_description(Kernel& kernel) {
  std::ifstream in(translated(*kernel.module, kernel.name));
  for (std::string key; in >> key;) {
    if (key == "shared") in >> kernel.static_shared;
    if (key == "registers") in >> kernel.registers;
    if (key == "threads") in >> kernel.most_threads;
    if (key == "cooperative") in >> kernel.cooperative;
    if (key == "variable") kernel.variables.push_back(read_variable(*kernel.module, in));
    if (key == "param") {
      auto& [offset, size] = kernel.params.emplace_back();
      in >> offset >> size;
    }
    if (std::string file; key == "library" && in >> file) {
      void* const library = dlopen((environment("CUDA_ON_CPU_KERNELS") + "/" + file).c_str(), RTLD_NOW);
      if (library == nullptr) fault("%s", dlerror());
      kernel.run = reinterpret_cast<void (*)()>(dlsym(library, "kernel"));
    }
  }
}

u64 volume(const u32 (&size)[3]) { return u64(size[0]) * size[1] * size[2]; }

void split(u64 n, const u32 (&size)[3], u32 (&index)[3]) {
  index[0] = n % size[0];
  index[1] = n / size[0] % size[1];
  index[2] = n / size[0] / size[1];
}

void enter(u32 thread, u8* local, u64 local_size) {
  split(thread, place.ntid, place.tid);
  place.laneid = thread % kWarp;
  slot_of(kLocal) = {local, 0, local_size};
}

void wait_as(State state) {
  fiber->state = state;
  fiber->local_size = slot_of(kLocal).size;
  if (_setjmp(fiber->context) == 0) _longjmp(scheduler, 1);
}

void fiber_main() {
  for (;; wait_as(State::kDone)) current->run();
}

// ucontext only makes the fiber: its switch costs a system call, and that of _longjmp does not.
__attribute__((noinline)) void resume(u32 thread) {
  fiber = fibers[thread].get();
  enter(thread, fiber->local, fiber->local_size);
  if (_setjmp(scheduler) != 0) return;
  if (fiber->started) _longjmp(fiber->context, 1);
  fiber->started = true;
  ucontext_t context;
  getcontext(&context);
  context.uc_stack = {fiber->stack, 0, kStackBytes};
  makecontext(&context, fiber_main, 0);
  setcontext(&context);
}

// Completes the warp's call that this thread waits in, if all lanes of its mask have come or ended.
bool release_warp(u32 thread, u32 threads) {
  const u32 mask = fibers[thread]->mask, first = thread / kWarp * kWarp, lanes = std::min(kWarp, threads - first);
  u32 met = 0, values[kWarp];
  std::fill_n(values, kWarp, u32(kPoison));
  for (u32 lane = 0; lane < lanes; ++lane) {
    const Fiber& other = *fibers[first + lane];
    if ((mask >> lane & 1) == 0 || other.state == State::kDone) continue;
    if (other.state != State::kInWarpCall || other.mask != mask) return false;
    met |= 1u << lane;
    values[lane] = other.value;
  }
  for (u32 lane = 0; lane < lanes; ++lane) {
    if ((met >> lane & 1) == 0) continue;
    Fiber& other = *fibers[first + lane];
    other.state = State::kReady;
    other.met = met;
    std::copy_n(values, kWarp, other.seen);
  }
  return true;
}

// Lets waiting threads go on. False once all have ended.
bool release_threads(u32 threads) {
  bool released = false, stuck = false;
  for (u32 n = 0; n < threads; ++n) {
    if (fibers[n]->state == State::kReady) released = true;
    if (fibers[n]->state == State::kInWarpCall) (release_warp(n, threads) ? released : stuck) = true;
  }
  if (released) return true;
  if (stuck) fault("deadlock: threads wait in a warp's call for others that wait elsewhere");
  tally = {};
  for (u32 n = 0; n < threads; ++n) {
    if (fibers[n]->state != State::kAtBarrier) continue;
    fibers[n]->state = State::kReady;
    tally = {tally.threads + 1, tally.yes + fibers[n]->value};
  }
  return tally.threads > 0;
}

void run_block(u32 threads, bool reverse) {
  static const bool races = option("RACES");
  static u64 count = 0;
  alignas(64) static u8 local[kLocalBytes];
  count = std::max(count, watch.launch);
  for (u32 n = 0; n < threads; ++n) {
    const u32 thread = reverse ? threads - 1 - n : n;
    watch.thread = races ? ++count : 0;
    if (current->cooperative) {
      if (!fibers[thread]) fibers[thread].reset(new Fiber);  // NOLINT(modernize-make-unique): it would clear the stack
      fibers[thread]->local_size = 0;
      resume(thread);
    } else {
      enter(thread, local, 0);
      current->run();
    }
  }
  watch.thread = 0;
  // From here on the lanes of a warp keep their order: the reductions of Kokkos 3.4 count on a warp moving as one.
  const u32 warps = (threads + kWarp - 1) / kWarp;
  while (current->cooperative && release_threads(threads)) {
    for (u32 n = 0; n < warps * kWarp; ++n) {
      const u32 thread = (reverse ? warps - 1 - n / kWarp : n / kWarp) * kWarp + n % kWarp;
      if (thread < threads && fibers[thread]->state == State::kReady) resume(thread);
    }
  }
}

void meet_warp(u32 mask, u32 value) {
  if ((mask >> place.laneid & 1) == 0) fault("a thread is not in the mask of its own warp call");
  fiber->mask = mask;
  fiber->value = value;
  wait_as(State::kInWarpCall);
}

std::string text_at(u64 argument) {
  std::string text;
  for (u64 address = load(argument, 8); load(address, 1) != 0; ++address) text += char(load(address, 1));
  return text;
}

}  // namespace

bool option(const char* name) {
  const char* value = std::getenv((std::string("CUDA_ON_CPU_") + name).c_str());
  return value != nullptr && std::strcmp(value, "1") == 0;
}

void round(Rounding mode) {
  std::fesetround(mode == Rounding::rn   ? FE_TONEAREST
                  : mode == Rounding::rz ? FE_TOWARDZERO
                  : mode == Rounding::rm ? FE_DOWNWARD
                                         : FE_UPWARD);
}

void fault(const char* format, ...) {
  std::fflush(stdout);
  char message[1024];
  va_list values;
  va_start(values, format);
  std::vsnprintf(message, sizeof message, format, values);
  va_end(values);
  std::fprintf(stderr, "cuda-on-cpu: %s\n", message);
  if (running) {
    std::fprintf(stderr, "  in thread (%u, %u, %u) of block (%u, %u, %u)\n", place.tid[0], place.tid[1], place.tid[2],
                 place.ctaid[0], place.ctaid[1], place.ctaid[2]);
  }
  if (current != nullptr) {
    const char* name = abi::__cxa_demangle(current->name.c_str(), nullptr, nullptr, nullptr);
    std::fprintf(stderr, "  in kernel %s\n", name != nullptr ? name : current->name.c_str());
  }
  _exit(kFaultStatus);
}

Kernel& loaded(Kernel& kernel) {
  if (kernel.run != nullptr) return kernel;
  current = &kernel;
  load_description(kernel);
  current = nullptr;
  // A warp gets registers in lots of 256, from one of four equal files.
  const u32 warps = kRegisters / 4 / ((kernel.registers * kWarp + 255) / 256 * 256) * 4;
  kernel.most_threads = std::min(kernel.most_threads, warps * kWarp);
  kernel.dynamic_shared_limit = kSharedBytes - kernel.static_shared;
  return kernel;
}

u64 variable_address(Module& module, const std::string& name) {
  if (Kernel only_variable{&module, name}; module.variables.count(name) == 0) load_description(only_variable);
  return module.variables.at(name);
}

void check_limits(const Launch& launch) {
  current = launch.kernel;
  const auto check = [](const char* what, u64 value, u64 least, u64 most) {
    if (value < least || value > most) fault("illegal launch: %s is %lu, not %lu to %lu", what, value, least, most);
  };
  for (int n = 0; n < 3; ++n) {
    check("a grid dimension", launch.grid[n], 1, kMostGrid[n]);
    check("a block dimension", launch.block[n], 1, kMostBlock[n]);
  }
  check("the block size", volume(launch.block), 1, current->most_threads);
  check("the dynamic shared memory", launch.dynamic_shared, 0, current->dynamic_shared_limit);
  check("the size of the parameters", launch.params.size(), 0, kParamBytes);
  current = nullptr;
}

void execute(const Launch& launch) {
  static const bool reverse = option("REVERSE");
  static u64 threads_so_far = 0;
  const u64 blocks = volume(launch.grid), threads = volume(launch.block);
  watch.launch = ++threads_so_far;
  threads_so_far += blocks * threads;

  current = launch.kernel;
  std::vector<u8> shared(current->static_shared + launch.dynamic_shared);
  slot_of(kShared) = {shared.data(), 0, shared.size()};
  slot_of(kParam) = {const_cast<u8*>(launch.params.data()), 0, launch.params.size()};
  std::copy_n(launch.grid, 3, place.nctaid);
  std::copy_n(launch.block, 3, place.ntid);
  place.variables = current->variables.data();
  running = true;
  for (u64 n = 0; n < blocks; ++n) {
    split(reverse ? blocks - 1 - n : n, place.nctaid, place.ctaid);
    std::fill(shared.begin(), shared.end(), u8(kPoison));
    run_block(threads, reverse);
  }
  running = false;
  current = nullptr;
}

Frame::Frame(u64 bytes) : address(kLocal + slot_of(kLocal).size) {
  Allocation& local = slot_of(kLocal);
  bytes = (bytes + 15) / 16 * 16;
  if (local.size + bytes > kLocalBytes) fault("a thread needs more than %lu bytes of local memory", kLocalBytes);
  std::memset(local.data + local.size, u8(kPoison), bytes);
  local.size += bytes;
}

Frame::~Frame() { slot_of(kLocal).size = address - kLocal; }

Tally barrier(bool vote) {
  fiber->value = vote;
  wait_as(State::kAtBarrier);
  return tally;
}

// Kokkos 3.4 reduces through volatile shared memory, and reads the next lane's value with no __syncwarp before it.
void keep_step() {
  static const bool independent = option("INDEPENDENT_LANES");
  if (current->cooperative && !independent) wait_as(State::kReady);
}

u32 ballot(u32 mask, bool vote) {
  meet_warp(mask, vote);
  u32 yes = 0;
  for (u32 lane = 0; lane < kWarp; ++lane) yes |= (fiber->seen[lane] & 1) << lane;
  return yes & fiber->met;
}

u32 shuffle(Shuffle mode, u32 value, u32 lane, u32 clamp, u32 mask, u64& in_range) {
  meet_warp(mask, value);
  const int own = place.laneid, step = lane % kWarp, segment = clamp >> 8 & 31;
  const int bound = (own & segment) | (clamp & 31 & ~segment);
  const int sources[] = {own - step, own + step, own ^ step, (own & segment) | (step & ~segment)};
  const int source = sources[int(mode)];
  in_range = mode == Shuffle::up ? source >= bound : source <= bound;
  return fiber->seen[in_range ? source : own];
}

void call_vprintf(u64 result, u64 format, u64) {
  std::fputs(text_at(format).c_str(), stdout);
  store(result, 4, 0);
}

void call___assertfail(u64 message, u64 file, u64 line, u64, u64) {
  fault("assertion failed: %s (%s:%lu)", text_at(message).c_str(), text_at(file).c_str(), load(line, 4));
}

}  // namespace emu
