using System.Text;
using System.Text.RegularExpressions;
using Conformance.Harness.Text;

namespace Conformance.Harness.FtpClients.Launching;

/// <summary>A client's command line with placeholders. It is split into arguments first, so no value can add or end one.</summary>
internal sealed partial class CommandTemplate
{
    private static readonly string[] Names = ["url", "file", "host", "port", "user", "password", "path", "cacert"];
    private static readonly string[] RawNames = ["user", "password", "path"];
    private static readonly string[] Operators = ["|", "||", "&&", "&", ";", "<", ">", ">>", "2>", "2>&1"];

    private readonly List<string> _words;

    /// <param name="option">The option that gave it, for messages.</param>
    /// <param name="text">The command, quoted as for a shell.</param>
    /// <exception cref="InputException">It cannot be run, or would not reach our server.</exception>
    public CommandTemplate(string option, string text)
    {
        _words = Split(option, text);
        var used = _words.SelectMany(word => Placeholder().Matches(word)).Select(match => match.Groups[1].Value).ToList();
        if (used.Except(Names).FirstOrDefault() is { } unknown)
            throw new InputException($"{option} has {{{unknown}}}; the placeholders are {string.Join(", ", Names.Select(Braced))}");
        if (!used.Contains("url") && !used.Contains("port"))
            throw new InputException($"{option} needs {{url}}, or {{host}} and {{port}}, to reach the server");
        HasFile = used.Contains("file");
        _words = [FindProgram(option, _words[0]), .. _words.Skip(1).Select(Anchored)];
    }

    public bool HasFile { get; }

    /// <summary>
    /// Whether a value would land in an argument that is itself a script, as after <c>sh -c</c>, and could mean something there.
    /// </summary>
    public bool WouldScript(Request request)
    {
        var values = ValuesOf(request);
        return _words
            .Where(word => word.Contains(' ', StringComparison.Ordinal))
            .Any(script => RawNames.Any(name => script.Contains(Braced(name), StringComparison.Ordinal) && !Plain().IsMatch(values[name])));
    }

    public List<string> Fill(Request request)
    {
        var values = ValuesOf(request);
        // In a URL that is put together by hand, the path needs a slash before it.
        string WithSlash(string word) => word.Replace("{port}{path}", "{port}/{path}", StringComparison.Ordinal);
        return _words.ConvertAll(word => Placeholder().Replace(WithSlash(word), match => values[match.Groups[1].Value]));
    }

    private static string Braced(string name) => $"{{{name}}}";

    private static Dictionary<string, string> ValuesOf(Request request) =>
        new()
        {
            ["url"] = request.Url,
            ["file"] = request.Place.NativePath(Workplace.File),
            ["host"] = $"{request.Server.Address}",
            ["port"] = $"{request.Server.Port}",
            ["user"] = request.Login.UserName,
            ["password"] = request.Login.Password,
            ["path"] = request.Path,
            ["cacert"] = request.Place.NativePath(Workplace.Authority),
        };

    /// <summary>Quotes work as in a shell, and so does a backslash, except on Windows. Nothing is expanded.</summary>
    private static List<string> Split(string option, string text)
    {
        var words = new List<string>();
        foreach (var word in Word().Matches(text).Select(match => match.Value))
        {
            if (Operators.Contains(word))
                throw new InputException($"{option} is not run by a shell, so \"{word}\" would be an argument; put it in a script");
            words.Add(Unquote(word) ?? throw new InputException($"{option} has a quotation mark that is not closed"));
        }

        return words.Count > 0 ? words : throw new InputException($"{option} needs a command");
    }

    private static string? Unquote(string word)
    {
        var text = new StringBuilder();
        char? quote = null;
        for (var at = 0; at < word.Length; at++)
        {
            var letter = word[at];
            var escapes = letter == '\\' && at + 1 < word.Length && !OperatingSystem.IsWindows();
            if (escapes && (quote is null || (quote == '"' && word[at + 1] is '"' or '\\')))
                text.Append(word[++at]);
            else if (letter == quote)
                quote = null;
            else if (quote is null && letter is '"' or '\'')
                quote = letter;
            else
                text.Append(letter);
        }

        return quote is null ? text.ToString() : null;
    }

    private static string FindProgram(string option, string program)
    {
        string[] extensions = OperatingSystem.IsWindows() ? ["", ".exe", ".cmd", ".bat"] : [""];
        var searchPath = Environment.GetEnvironmentVariable("PATH") ?? "";
        var directories = Path.GetFileName(program) == program ? searchPath.Split(Path.PathSeparator) : [""];
        var found = directories.SelectMany(directory => extensions.Select(extension => Path.Join(directory, program + extension)));
        return found.FirstOrDefault(File.Exists) is { } path
            ? Path.GetFullPath(path)
            : throw new InputException($"{option}: there is no program \"{program}\"");
    }

    /// <summary>The command runs in another directory, so a script that is named relative to the user's has to be named in full.</summary>
    private static string Anchored(string word) => word.AsSpan().ContainsAny('.', '/') && File.Exists(word) ? Path.GetFullPath(word) : word;

    // A shell's ${name} is not ours.
    [GeneratedRegex(@"(?<!\$)\{([a-z]+)\}")]
    private static partial Regex Placeholder();

    [GeneratedRegex("""(?:\\.|"(?:\\.|[^"\\])*"|'[^']*'|\S)+""", RegexOptions.Singleline)]
    private static partial Regex Word();

    [GeneratedRegex(@"\A[A-Za-z0-9_./][A-Za-z0-9_./-]*\z|\A\z")]
    private static partial Regex Plain();
}
