#include "scarp/framework/io/detail/source.hpp"

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <system_error>

#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "scarp/framework/errors.hpp"

namespace scarp::detail {
namespace {

InputError unreadable() { return InputError{"cannot be read: " + std::generic_category().message(errno)}; }

std::string read_all(std::FILE* stream) {
  std::string bytes;
  std::array<char, 1 << 16> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), stream)) {
    bytes.append(block.data(), count);
  }
  if (std::ferror(stream) != 0) throw unreadable();
  return bytes;
}

}  // namespace

Source::Source(const std::filesystem::path& path) {
  if (path == "-") {
    bytes_ = buffer_ = read_all(stdin);
    return;
  }
  const auto close = [](std::FILE* stream) { std::fclose(stream); };
  const std::unique_ptr<std::FILE, decltype(close)> stream(std::fopen(path.c_str(), "rbe"));
  if (!stream) {
    if (errno == ENOENT &&
        (path.string().starts_with("/vsi") || path.string().find("://") != std::string::npos)) {
      throw InputError("only local files are read; download or unpack it first");
    }
    throw unreadable();
  }
  struct stat status {};
  if (::fstat(::fileno(stream.get()), &status) == 0 && S_ISREG(status.st_mode)) {
    const auto size = static_cast<std::size_t>(status.st_size);
    void* mapped = ::mmap(nullptr, size, PROT_READ, MAP_PRIVATE, ::fileno(stream.get()), 0);
    if (mapped != MAP_FAILED) {
      bytes_ = {static_cast<const char*>(mapped), size};
      file_ = path;
      return;
    }
  }
  bytes_ = buffer_ = read_all(stream.get());
}

Source::~Source() {
  if (!file_.empty()) ::munmap(const_cast<char*>(bytes_.data()), bytes_.size());
}

void Source::release(std::string_view part) const {
  const std::size_t offset =
      reinterpret_cast<std::uintptr_t>(part.data()) - reinterpret_cast<std::uintptr_t>(bytes_.data());
  if (file_.empty() || offset >= bytes_.size()) return;
  const std::size_t into_page = offset % static_cast<std::size_t>(::sysconf(_SC_PAGESIZE));
  ::madvise(const_cast<char*>(part.data()) - into_page, part.size() + into_page, MADV_DONTNEED);
}

}  // namespace scarp::detail
