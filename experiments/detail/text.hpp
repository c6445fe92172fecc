#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// Users' text on its way into each format. Every escape starts from showable().

namespace scarp::detail {

/// One line of valid UTF-8: a control character becomes a space, and a stray byte U+FFFD.
std::string showable(std::string_view text);
/// In characters, not bytes.
std::size_t text_width(std::string_view text);
/// Lines of at most `width` characters, broken at line breaks, and at spaces where there are any.
std::vector<std::string> wrap(std::string_view text, std::size_t width);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

std::string html_text(std::string_view text);
std::string markdown_text(std::string_view text);
std::string latex_text(std::string_view text);
std::string csv_field(std::string_view text);
std::string json_string(std::string_view text);
/// A string literal, quotes included, for a terminal with `noenhanced`.
std::string gnuplot_string(std::string_view text);
std::string gnuplot_string(const std::vector<std::string>& lines);

}  // namespace scarp::detail
