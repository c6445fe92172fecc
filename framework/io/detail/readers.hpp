#pragma once

#include <cstddef>

#include "scarp/framework/io/detail/source.hpp"
#include "scarp/framework/io/read.hpp"

// One reader to a format. Their messages leave out the file's name, which read_dataset() adds.

namespace scarp::detail {

Dataset read_text(const Source& source, const ReadOptions& options);
Dataset read_npy(const Source& source, const ReadOptions& options);

/// As read_sites(), but a gridded file gives only its grid.
Dataset read_text_sites(const Source& source, std::size_t dimensions, const ReadOptions& options);
Dataset read_npy_sites(const Source& source, std::size_t dimensions, const ReadOptions& options);

/// Picks the reader by the first bytes.
Dataset read_any(const Source& source, const ReadOptions& options);

}  // namespace scarp::detail
