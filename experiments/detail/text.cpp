#include "scarp/experiments/detail/text.hpp"

#include <algorithm>
#include <initializer_list>
#include <utility>

#include <fmt/core.h>

namespace scarp::detail {
namespace {

bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

/// The length of the UTF-8 sequence that the text starts with, or 0 if it is not one.
std::size_t sequence_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xC2 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : lead < 0xF5 ? 4 : 0;
  if (length == 0 || length > text.size()) return 0;
  if (!std::all_of(text.begin() + 1, text.begin() + length, is_continuation)) return 0;
  const auto second = static_cast<unsigned char>(text[1]);
  const bool overlong = (lead == 0xE0 && second < 0xA0) || (lead == 0xF0 && second < 0x90);
  const bool no_character = (lead == 0xED && second > 0x9F) || (lead == 0xF4 && second > 0x8F);
  return overlong || no_character ? 0 : length;
}

using Replacement = std::pair<std::string_view, std::string_view>;

std::string replaced(std::string_view raw, std::initializer_list<Replacement> replacements) {
  const std::string clean = showable(raw);
  std::string result;
  for (std::string_view rest = clean; !rest.empty();) {
    const auto* match = std::find_if(replacements.begin(), replacements.end(),
                                     [&](const Replacement& r) { return rest.starts_with(r.first); });
    result += match != replacements.end() ? match->second : rest.substr(0, 1);
    rest.remove_prefix(match != replacements.end() ? match->first.size() : 1);
  }
  return result;
}

/// The byte at which character number `count` starts, or the size.
std::size_t offset_of(std::string_view text, std::size_t count) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (!is_continuation(text[i]) && count-- == 0) return i;
  }
  return text.size();
}

}  // namespace

std::string showable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = sequence_length(text);
    const auto lead = static_cast<unsigned char>(text[0]);
    const bool control = lead < 0x20 || lead == 0x7F ||
                         (length == 2 && lead == 0xC2 && static_cast<unsigned char>(text[1]) < 0xA0);
    result += length == 0 ? "\uFFFD" : control ? " " : text.substr(0, length);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

std::size_t text_width(std::string_view text) {
  return text.size() - std::count_if(text.begin(), text.end(), is_continuation);
}

std::vector<std::string> wrap(std::string_view text, std::size_t width) {
  if (const std::size_t end = text.find('\n'); end != std::string_view::npos) {
    std::vector<std::string> lines = wrap(text.substr(0, end), width);
    for (std::string& line : wrap(text.substr(end + 1), width)) lines.push_back(std::move(line));
    return lines;
  }
  const std::string clean = showable(text);
  std::vector<std::string> lines;
  for (std::string_view rest = clean; !rest.empty();) {
    std::size_t end = offset_of(rest, std::max<std::size_t>(width, 1));
    const std::size_t space = rest.rfind(' ', end);
    if (end < rest.size() && space != std::string_view::npos && space > 0) end = space;
    lines.emplace_back(rest.substr(0, end));
    rest.remove_prefix(std::min(rest.find_first_not_of(' ', end), rest.size()));
  }
  return lines;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string result;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (i > 0) result += separator;
    result += parts[i];
  }
  return result;
}

std::string html_text(std::string_view text) {
  return replaced(text, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
}

std::string markdown_text(std::string_view text) {
  std::string result;
  for (const char c : replaced(text, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}})) {
    if (std::string_view("\\`*_[]|~$#").find(c) != std::string_view::npos) result += '\\';
    result += c;
  }
  return result;
}

std::string latex_text(std::string_view text) {
  // The braces round * and [ keep a preceding \\ from taking them as its arguments.
  // clang-format off
  return replaced(text, {
      {"\\", "\\textbackslash{}"}, {"{", "\\{"}, {"}", "\\}"}, {"$", "\\$"}, {"&", "\\&"}, {"#", "\\#"},
      {"%", "\\%"}, {"_", "\\_"}, {"^", "\\textasciicircum{}"}, {"~", "\\textasciitilde{}"},
      {"<", "\\textless{}"}, {">", "\\textgreater{}"}, {"|", "\\textbar{}"}, {"`", "\\textasciigrave{}"},
      {"\"", "\\texttt{\\char34}"}, {"'", "\\textquotesingle{}"}, {"[", "{[}"}, {"*", "{*}"}, {"--", "-{}-{}"},
      {"±", "$\\pm$"}, {"−", "$-$"}, {"≤", "$\\le$"}, {"≥", "$\\ge$"}, {"≈", "$\\approx$"}, {"√", "$\\surd$"},
      {"α", "$\\alpha$"}, {"β", "$\\beta$"}, {"γ", "$\\gamma$"}, {"δ", "$\\delta$"}, {"ε", "$\\epsilon$"},
      {"θ", "$\\theta$"}, {"λ", "$\\lambda$"}, {"μ", "$\\mu$"}, {"π", "$\\pi$"}, {"ρ", "$\\rho$"},
      {"σ", "$\\sigma$"}, {"τ", "$\\tau$"}, {"φ", "$\\phi$"}, {"ψ", "$\\psi$"}, {"Δ", "$\\Delta$"},
      {"Σ", "$\\Sigma$"}});
  // clang-format on
}

std::string csv_field(std::string_view text) {
  std::string field = replaced(text, {{"\"", "\"\""}});
  const std::size_t first = field.find_first_not_of(' ');
  if (first != std::string::npos && std::string_view("=+-@").find(field[first]) != std::string_view::npos) {
    field = fmt::format("'{}", field);
  }
  return field.find_first_of(",;\"") == std::string::npos ? field : fmt::format("\"{}\"", field);
}

std::string json_string(std::string_view text) {
  return fmt::format("\"{}\"", replaced(text, {{"\\", "\\\\"}, {"\"", "\\\""}}));
}

std::string gnuplot_string(std::string_view text) { return gnuplot_string(std::vector{std::string(text)}); }

std::string gnuplot_string(const std::vector<std::string>& lines) {
  // gnuplot runs what is between backticks and expands @name before it reads the string, so the script must
  // hold neither character.
  std::vector<std::string> escaped;
  escaped.reserve(lines.size());
  for (const std::string& line : lines) {
    escaped.push_back(replaced(line, {{"\\", "\\134"}, {"\"", "\\\""}, {"`", "\\140"}, {"@", "\\100"}}));
  }
  return fmt::format("\"{}\"", join(escaped, "\\n"));
}

}  // namespace scarp::detail
