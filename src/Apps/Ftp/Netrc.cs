using System.Text;

namespace Conformance.Apps.Ftp;

/// <summary>What .netrc says about one machine. The machine is null for the default entry.</summary>
internal sealed record NetrcEntry(string? Machine)
{
    public string? Login { get; init; }

    public string? Password { get; init; }

    public string? Account { get; init; }

    public IReadOnlyList<(string Name, IReadOnlyList<string> Lines)> Macros { get; init; } = [];
}

/// <summary>The .netrc file of ftp(1).</summary>
internal sealed class Netrc
{
    private readonly List<NetrcEntry> _entries = [];
    private readonly string _text;
    private int _position;

    /// <exception cref="FormatException">The message starts with the line number, and quotes nothing, since any word may be a password.</exception>
    public Netrc(string text)
    {
        _text = text;
        while (NextWord(allowComment: true) is { } keyword)
        {
            if (keyword is "machine" or "default")
                _entries.Add(new NetrcEntry(keyword == "machine" ? Value() : null));
            else if (keyword == "macdef")
                ReadMacro();
            else if (keyword is "login" or "user" or "password" or "passwd" or "account" && _entries.Count > 0)
                _entries[^1] = With(_entries[^1], keyword, Value());
            else if (keyword is "port" or "protocol" or "force")
                Value();
            else
                throw Malformed("expected machine, default, login, password, account or macdef");
        }
    }

    /// <summary>The first entry for the host, else the default. With a <paramref name="login"/>, only entries for that name count.</summary>
    public NetrcEntry? Find(string host, string? login) =>
        _entries
            .Where(entry =>
                (entry.Machine is null || entry.Machine.Equals(host, StringComparison.OrdinalIgnoreCase))
                && (login is null || (entry.Login ?? login) == login)
            )
            .OrderBy(entry => entry.Machine is null)
            .FirstOrDefault();

    private static NetrcEntry With(NetrcEntry entry, string keyword, string value) =>
        keyword switch
        {
            "login" or "user" => entry with { Login = value },
            "account" => entry with { Account = value },
            _ => entry with { Password = value },
        };

    private string Value() => NextWord(allowComment: false) ?? throw Malformed("a value is missing");

    private string? NextWord(bool allowComment)
    {
        for (; _position < _text.Length && (char.IsWhiteSpace(_text[_position]) || (allowComment && _text[_position] == '#')); _position++)
        {
            if (_text[_position] == '#')
                SkipLine();
        }

        if (_position >= _text.Length)
            return null;
        var quoted = _text[_position] == '"';
        var word = new StringBuilder();
        for (
            _position += quoted ? 1 : 0;
            _position < _text.Length && (quoted ? _text[_position] != '"' : !char.IsWhiteSpace(_text[_position]));
            _position++
        )
        {
            word.Append(_text[_text[_position] == '\\' && _position + 1 < _text.Length ? ++_position : _position]);
        }

        _position += quoted ? 1 : 0;
        return word.ToString();
    }

    /// <summary>Stops on the line feed.</summary>
    private string SkipLine()
    {
        var start = Math.Min(_position, _text.Length);
        _position = _text.IndexOf('\n', start) is >= 0 and var end ? end : _text.Length;
        return _text[start.._position];
    }

    /// <summary>A macro runs to the next blank line.</summary>
    private void ReadMacro()
    {
        var name = SkipLine().Trim();
        if (name == "")
            throw Malformed("the macro has no name");
        var lines = new List<string>();
        for (_position++; SkipLine().Trim() is { Length: > 0 } line; _position++)
            lines.Add(line);
        if (_entries.Count > 0)
            _entries[^1] = _entries[^1] with { Macros = [.. _entries[^1].Macros, (name, lines)] };
    }

    private FormatException Malformed(string problem) =>
        new($"{_text.AsSpan(0, Math.Min(_position, _text.TrimEnd().Length)).Count('\n') + 1}: {problem}");
}
