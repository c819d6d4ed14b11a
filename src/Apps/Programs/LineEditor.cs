using System.Text;
using Conformance.Apps.Text;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Programs;

/// <summary>
/// Offers what could replace the text from <paramref name="Start"/> up to the cursor. Each choice ends as it should be typed.
/// </summary>
internal sealed record Completions(int Start, IReadOnlyList<string> Choices);

/// <summary>
/// Line editing with Emacs's keys, a history and completion. It is our own because it has to run on the seam's terminal, which the
/// libraries for System.Console cannot.
/// </summary>
internal sealed class LineEditor(Process process, InputReader input, Tty tty)
{
    private const int MaxHistory = 500,
        MaxListed = 200;
    private const char Escape = '\e';

    private readonly List<string> _history = [];
    private string _line = "",
        _prompt = "",
        _killed = "",
        _draft = "";
    private int _cursor,
        _recalled;

    /// <summary>Gets the text before the cursor.</summary>
    public required Func<string, Task<Completions>> Complete { get; init; }

    /// <summary>Null at the end of the input.</summary>
    public async Task<string?> ReadAsync(string prompt, CancellationToken cancellation)
    {
        (_prompt, _line, _cursor, _recalled) = (prompt, "", 0, _history.Count);
        using var mode = tty.Use(TerminalMode.Signals);
        process.Print(prompt);
        while (await KeyAsync(cancellation) is { } key && !(key == "^D" && _line == ""))
        {
            if (key is "^M" or "^J")
                return Accept();
            if (key.EnumerateRunes().Count() == 1)
                Insert(key);
            else if (key == "^I")
                await CompleteAsync();
            else
                Edit(key);
        }
        return _line == "" ? null : Accept();
    }

    private string Accept()
    {
        process.Print("\n");
        if (!string.IsNullOrWhiteSpace(_line) && _history.LastOrDefault() != _line)
            _history.Add(_line);
        if (_history.Count > MaxHistory)
            _history.RemoveAt(0);
        return _line;
    }

    /// <summary>A character, or a key's name: ^A for a control key, and what follows Escape after "M-".</summary>
    private async Task<string?> KeyAsync(CancellationToken cancellation)
    {
        if (await input.ReadByteAsync(cancellation) is not { } first)
            return null;
        if (first == Escape)
        {
            var name = new StringBuilder("M-");
            while (await input.ReadByteAsync(cancellation) is { } next && name.Length < 16)
            {
                // Terminals send either ESC [ A or ESC O A for an arrow.
                var opens = name.Length == 2 && next is (byte)'[' or (byte)'O';
                name.Append(opens ? '[' : (char)next);
                if (!opens && (name.Length == 3 || next >= '@'))
                    break;
            }
            return name.ToString();
        }
        if (first is < 0x20 or 0x7F)
            return $"^{(char)(first ^ 0x40)}";
        List<byte> bytes = [first];
        while (bytes.Count < byte.LeadingZeroCount((byte)~first) && await input.ReadByteAsync(cancellation) is { } more)
            bytes.Add(more);
        return Encoding.UTF8.GetString([.. bytes]);
    }

    private void Edit(string key)
    {
        var before =
            _cursor
            - (
                _cursor == 0 ? 0
                : char.IsLowSurrogate(_line[_cursor - 1]) ? 2
                : 1
            );
        var after =
            _cursor
            + (
                _cursor == _line.Length ? 0
                : char.IsHighSurrogate(_line[_cursor]) ? 2
                : 1
            );
        var wordStart = _line[.._cursor].TrimEnd().LastIndexOf(' ') + 1;
        var wordEnd = _line.IndexOf(' ', _line.Length - _line[_cursor..].TrimStart().Length) is >= 0 and var space ? space : _line.Length;
        (_line, _cursor) = key switch
        {
            "^A" or "M-[H" or "M-[1~" => (_line, 0),
            "^E" or "M-[F" or "M-[4~" => (_line, _line.Length),
            "^B" or "M-[D" => (_line, before),
            "^F" or "M-[C" => (_line, after),
            "M-b" => (_line, wordStart),
            "M-f" => (_line, wordEnd),
            "^H" or "^?" => (_line.Remove(before, _cursor - before), before),
            "^D" or "M-[3~" => (_line.Remove(_cursor, after - _cursor), _cursor),
            "^K" => Kill(_cursor, _line.Length),
            "^U" => Kill(0, _cursor),
            "^W" => Kill(wordStart, _cursor),
            "M-d" => Kill(_cursor, wordEnd),
            "^Y" when _line.Length < InputReader.MaxLine => (_line.Insert(_cursor, _killed), _cursor + _killed.Length),
            "^P" or "M-[A" => Recall(-1),
            "^N" or "M-[B" => Recall(1),
            _ => (_line, _cursor),
        };
        Draw();
    }

    private (string, int) Kill(int start, int end)
    {
        _killed = _line[start..end];
        return (_line.Remove(start, end - start), start);
    }

    private (string, int) Recall(int step)
    {
        _draft = _recalled == _history.Count ? _line : _draft;
        _recalled = Math.Clamp(_recalled + step, 0, _history.Count);
        var line = _history.ElementAtOrDefault(_recalled) ?? _draft;
        return (line, line.Length);
    }

    private void Insert(string text)
    {
        if (_line.Length >= InputReader.MaxLine)
            return;
        (_line, _cursor) = (_line.Insert(_cursor, text), _cursor + text.Length);
        if (_cursor == _line.Length && _prompt.Length + _line.Length < tty.Columns)
            process.Print(WireText.Printable(text));
        else
            Draw();
    }

    private async Task CompleteAsync()
    {
        var (start, choices) = await Complete(_line[.._cursor]);
        var common = choices.Count == 0 ? "" : choices.Aggregate((shared, choice) => shared[..shared.AsSpan().CommonPrefixLength(choice)]);
        // Half of an escape or of a surrogate pair would be no progress.
        common = common is [.., '\\' or (>= '\uD800' and <= '\uDBFF')] ? common[..^1] : common;
        if (choices.Count == 0)
        {
            process.Print("\a");
        }
        else if (common.StartsWith(_line[start.._cursor], StringComparison.Ordinal) && common.Length > _cursor - start)
        {
            Insert(common[(_cursor - start)..]);
        }
        else
        {
            process.Print("\n");
            process.PrintLine(string.Join(' ', choices.Take(MaxListed)) + (choices.Count > MaxListed ? " ..." : ""));
            Draw();
        }
    }

    /// <summary>A line that is too long for the screen scrolls sideways.</summary>
    private void Draw()
    {
        var room = Math.Max(1, tty.Columns - _prompt.Length - 1);
        var first = Math.Max(0, _cursor - room);
        var (left, right) = (_line[first.._cursor], _line[_cursor..Math.Min(_line.Length, first + room)]);
        // Writing the left part again places the cursor whatever the characters' widths.
        process.Print(
            $"\r{_prompt}{WireText.Printable(left + right)}{Escape}[K{(right == "" ? "" : $"\r{_prompt}{WireText.Printable(left)}")}"
        );
    }
}
