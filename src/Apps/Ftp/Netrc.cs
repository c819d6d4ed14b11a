namespace Conformance.Apps.Ftp;

/// <summary>What .netrc says about one machine. The machine is null for the default entry.</summary>
internal sealed record NetrcEntry(string? Machine)
{
    public string? Login { get; init; }

    public string? Password { get; init; }

    public string? Account { get; init; }

    /// <summary>A number or a service's name. It is not in ftp(1), but files that mail programs share have it.</summary>
    public string? Port { get; init; }

    public IReadOnlyList<(string Name, IReadOnlyList<string> Lines)> Macros { get; init; } = [];

    /// <summary>The first mistake that a forgiving reader passed over in this entry.</summary>
    public string? Mistake { get; init; }
}

/// <summary>The .netrc file of ftp(1). A message starts with the line number, and quotes nothing: any word may be a password.</summary>
internal sealed class Netrc
{
    private readonly List<NetrcEntry> _entries = [];
    private readonly NetrcWords _words;
    private readonly bool _isForgiving;

    /// <param name="text">The file.</param>
    /// <param name="isForgiving">Reads on after a mistake, which spoils no later entry. Keywords may have any case.</param>
    /// <exception cref="FormatException">The file has a mistake, and the reader is not forgiving.</exception>
    public Netrc(string text, bool isForgiving = false)
    {
        _isForgiving = isForgiving;
        _words = new NetrcWords(text, staysOnLine: isForgiving);
        while (_words.Next(allowComment: true) is { } word)
        {
            var keyword = KeywordOf(word);
            if (keyword == "machine")
                _entries.Add(new NetrcEntry(Value() ?? ""));
            else if (keyword == "default")
                _entries.Add(new NetrcEntry(null));
            else if (keyword == "macdef")
                ReadMacro();
            else if (IsCredential(keyword) && _entries.Count > 0)
                Set(keyword, Value());
            else if (IsExtension(keyword))
                Set(keyword, Value());
            else
                SkipUnknownWord();
        }
    }

    /// <summary>The first mistake that a forgiving reader passed over.</summary>
    public string? FirstMistake { get; private set; }

    /// <summary>
    /// The first entry for the host, else the default. With a <paramref name="login"/>, only entries for that name count.
    /// With a <paramref name="port"/>, those that name another come after the host's other entries.
    /// </summary>
    public NetrcEntry? Find(string host, string? login, int? port = null) =>
        _entries
            .Where(entry =>
                (entry.Machine is null || entry.Machine.Equals(host, StringComparison.OrdinalIgnoreCase))
                && (login is null || (entry.Login ?? login) == login)
            )
            .OrderBy(entry => entry.Machine is null)
            .ThenBy(entry => port is not null && entry.Port is not (null or "ftp" or "ftps") && entry.Port != $"{port}")
            .FirstOrDefault();

    private static bool IsCredential(string? keyword) => keyword is "login" or "user" or "password" or "passwd" or "account";

    private static bool IsExtension(string? keyword) => keyword is "port" or "protocol" or "force";

    private string? KeywordOf(string? word) => _isForgiving ? word?.ToLowerInvariant() : word;

    private void Set(string? keyword, string? value)
    {
        if (value is null || _entries.Count == 0)
            return;
        var entry = _entries[^1];
        // The mistake may be a misspelt "machine", and then what follows is another host's.
        string Choose(string? earlier) => entry.Mistake is null ? value : earlier ?? value;
        _entries[^1] = keyword switch
        {
            "login" or "user" => entry with { Login = Choose(entry.Login) },
            "password" or "passwd" => entry with { Password = Choose(entry.Password) },
            "account" => entry with { Account = Choose(entry.Account) },
            "port" => entry with { Port = Choose(entry.Port) },
            _ => entry,
        };
    }

    private string? Value()
    {
        var nextEntryBegins = _isForgiving && _words.RestOfLine(1) is [] && KeywordOf(_words.Peek()) is "machine" or "default";
        var value = nextEntryBegins ? null : _words.Next(allowComment: false);
        if (value is null)
            NoteMistake("a value is missing");
        return value;
    }

    /// <summary>Other programs' keywords have a value, which may look like one of ours, as in "auth password".</summary>
    private void SkipUnknownWord()
    {
        NoteMistake("expected machine, default, login, password, account or macdef");
        var rest = _words.RestOfLine(2);
        if (rest.Count == 0)
            return;
        var next = KeywordOf(rest[0]);
        var takesValue = next is "machine" or "macdef" || IsCredential(next) || IsExtension(next);
        var hasValue = rest.Count == 2 && !IsCredential(KeywordOf(rest[1]));
        if (!(takesValue && hasValue) && !rest[0].StartsWith('#'))
            _words.Next(allowComment: false);
    }

    /// <summary>A macro runs to the next blank line.</summary>
    private void ReadMacro()
    {
        var name = _words.SkipLine().Trim();
        if (name == "")
            NoteMistake("the macro has no name");
        var lines = new List<string>();
        while (_words.NextLine().Trim() is { Length: > 0 } line)
            lines.Add(line);
        if (_entries.Count > 0)
            _entries[^1] = _entries[^1] with { Macros = [.. _entries[^1].Macros, (name, lines)] };
    }

    private void NoteMistake(string problem)
    {
        // Counting lines takes time, so it is done only for a mistake that is kept.
        if (FirstMistake is not null && _entries is [] or [.., { Mistake: not null }])
            return;
        var mistake = $"{_words.LineNumber}: {problem}";
        if (!_isForgiving)
            throw new FormatException(mistake);
        FirstMistake ??= mistake;
        if (_entries.Count > 0)
            _entries[^1] = _entries[^1] with { Mistake = mistake };
    }
}
