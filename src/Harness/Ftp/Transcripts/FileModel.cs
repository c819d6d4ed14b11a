using Conformance.Apps.Text;
using Conformance.Harness.Ftp.Probe;
using Conformance.Stack.Files;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>A file or directory that was on the server before the conversation began.</summary>
internal sealed class Prerequisite(string path)
{
    public string Path => path;

    public bool IsDirectory { get; set; }

    /// <summary>As much as the conversation reveals, with zeros for the rest.</summary>
    public byte[] Content { get; set; } = [];

    /// <summary>It was seen in ASCII type, so it must be stored that way to come back the same.</summary>
    public bool IsText { get; set; }

    /// <summary>Its content has been seen, which says more than any size.</summary>
    public bool IsSeen { get; set; }
}

/// <summary>
/// Follows a transcript's commands to work out what must be on a server before it can be replayed, and what its uploads
/// must have left there afterwards. Paths are absolute, as the transcript's server saw them.
/// </summary>
internal sealed class FileModel
{
    private readonly Dictionary<string, string> _values;

    /// <summary>What is at each path now. Null means that nothing is.</summary>
    private readonly Dictionary<string, Node?> _now = [];
    private readonly List<Prerequisite> _prerequisites = [];
    private string _directory;
    private string? _renaming;
    private bool _isAscii = true;
    private long _offset,
        _room = Transcript.MaxData;

    public FileModel(Transcript transcript, IReadOnlyDictionary<string, string> values)
    {
        _values = new Dictionary<string, string>(values);
        var pwd = transcript
            .Turns.TakeWhile(turn => turn.Verb is not ("CWD" or "XCWD" or "CDUP" or "XCUP"))
            .FirstOrDefault(turn => turn.Verb is "PWD" or "XPWD");
        var named = pwd?.Final is { Code: 257 } reply ? new FtpReply(257, reply.Render(_values)).QuotedName : null;
        Home = _directory = UnixPath.Resolve(UnixPath.Root, named is ['/', ..] ? named : "");
        _now[UnixPath.Root] = new Node(null);
        Need(Home, isDirectory: true);
        foreach (var turn in transcript.Turns)
            Follow(turn);
    }

    /// <summary>The login directory.</summary>
    public string Home { get; }

    /// <summary>Parents come before what is in them.</summary>
    public IReadOnlyList<Prerequisite> Prerequisites => _prerequisites;

    /// <summary>The files whose whole content is one binary upload that nothing has read back.</summary>
    public IEnumerable<(string Path, Turn Upload)> UncheckedUploads =>
        _now.Where(entry => entry.Value?.Upload is not null).Select(entry => (entry.Key, entry.Value!.Upload!));

    private void Follow(Turn turn)
    {
        var argument = SentCommand.Parse(turn.Command?.Render(_values) ?? "").Argument;
        var texts = turn.Entries.OfType<ReplyEntry>().Select(reply => reply.Render(_values)[0]).ToList();
        var path = UnixPath.Resolve(
            _directory,
            Transcript.IsListing(turn.Verb) && argument.StartsWith('-') ? argument.Split(' ', 2).ElementAtOrDefault(1) ?? "" : argument
        );
        var offset = _offset;
        _offset = Transcript.IsTransfer(turn.Verb) ? 0 : _offset;
        if (turn.Verb is "" or "REIN")
            (_directory, _isAscii) = (Home, true);
        if (turn.Final?.Code is null or >= 400 && turn.Preliminary is null)
        {
            // MKD is mostly refused because the directory is there, which clients take in their stride.
            if (turn.Verb is "MKD" or "XMKD" && !_now.ContainsKey(path) && _now.GetValueOrDefault(UnixPath.Parent(path)) is not null)
                Need(path, isDirectory: true);
            else if (turn.Verb is "RETR" or "MDTM" or "DELE" or "RNFR" && turn.Final?.Code is 450 or 550)
                _now.TryAdd(path, null);
            return;
        }

        switch (turn.Verb)
        {
            case "TYPE":
                _isAscii = argument is ['A' or 'a', ..];
                break;
            case "REST":
                _offset = long.TryParse(argument, out var restart) ? Math.Max(restart, 0) : 0;
                break;
            case "CWD" or "XCWD" or "CDUP" or "XCUP":
                Need(_directory = turn.Verb is "CDUP" or "XCUP" ? UnixPath.Parent(_directory) : path, isDirectory: true);
                break;
            case "MKD" or "XMKD":
                Put(path, new Node(null));
                break;
            case "RMD" or "XRMD" or "DELE":
                Need(path, isDirectory: turn.Verb != "DELE");
                _now[path] = null;
                break;
            case "RNFR":
                Need(_renaming = path, isDirectory: false);
                break;
            case "RNTO" when _renaming is not null:
                Rename(_renaming, path);
                break;
            case "SIZE" or "MDTM" or "MLST":
                Size(
                    Need(
                        path,
                        isDirectory: turn.Verb == "MLST"
                            && string.Concat(turn.Final!.Render(_values)).Contains("dir;", StringComparison.OrdinalIgnoreCase)
                    ),
                    turn.Verb == "SIZE" && long.TryParse(texts[^1].AsSpan(4), out var size) ? size : 0
                );
                break;
            case "SITE"
                when SafetyRules.ChangedPath(new SentCommand("SITE", argument)) is { } changed
                    && argument.StartsWith("CHMOD", StringComparison.OrdinalIgnoreCase):
                Need(UnixPath.Resolve(_directory, changed), isDirectory: false);
                break;
            case "RETR":
                Download(Need(path, isDirectory: false), turn, offset);
                break;
            case "STOR" or "APPE":
                Upload(path, turn, offset);
                break;
            case "STOU" when texts[0].Split("FILE: ") is [_, var unique]:
                Put(UnixPath.Resolve(_directory, unique), new Node(null));
                break;
            case "LIST" or "NLST" or "MLSD":
                List(path, turn);
                break;
        }
    }

    /// <summary>The node at a path that must exist. If the conversation has not made it, it was there before.</summary>
    private Node Need(string path, bool isDirectory)
    {
        if (_now.GetValueOrDefault(path) is not { } node)
        {
            var parent = Need(UnixPath.Parent(path), isDirectory: true);
            // Inside a directory that was renamed, it must be put where that directory first was.
            var origin =
                _now.ContainsKey(path) || (parent.Origin is null && UnixPath.Parent(path) != UnixPath.Root)
                    ? null
                    : new Prerequisite(UnixPath.Join(parent.Origin?.Path ?? UnixPath.Root, UnixPath.Name(path)));
            _prerequisites.AddRange(origin is null ? [] : [origin]);
            _now[path] = node = new Node(origin);
        }

        node.Origin?.IsDirectory |= isDirectory;
        return node;
    }

    private void Put(string path, Node node)
    {
        Need(UnixPath.Parent(path), isDirectory: true);
        _now[path] = node;
    }

    private void Rename(string from, string to)
    {
        foreach (
            var (path, node) in _now.Where(entry =>
                    entry.Value is not null && UnixPath.IsWithin(entry.Key, from) && from != UnixPath.Root && !UnixPath.IsWithin(to, from)
                )
                .ToList()
        )
        {
            _now[path] = null;
            Put(to + path[from.Length..], node!);
        }
    }

    private void Size(Node node, long size)
    {
        size -= node.Added;
        if (node.Origin is not { IsSeen: false } origin || size <= origin.Content.Length || size - origin.Content.Length > _room)
            return;
        _room -= size - origin.Content.Length;
        origin.Content = [.. origin.Content, .. new byte[size - origin.Content.Length]];
    }

    private void Download(Node node, Turn turn, long offset)
    {
        var isKnown = turn.Data is not [{ Text.IsAnything: true }];
        var isWhole = isKnown && !turn.Has(Act.Abandon) && turn.Final?.Code < 400;
        node.Upload = isWhole && offset == 0 && !_isAscii ? null : node.Upload;
        var data = isKnown ? turn.RenderData(_values) : [];
        data = data[..(int)Math.Max(0, data.Length - (isWhole ? node.Added : 0))];
        if (node.Origin is not { } origin || offset > Transcript.MaxData)
            return;
        var content = new byte[isWhole ? offset + data.Length : Math.Max(origin.Content.Length, offset + data.Length)];
        origin.Content.AsSpan(0, Math.Min(origin.Content.Length, content.Length)).CopyTo(content);
        data.CopyTo(content, offset);
        (origin.Content, origin.IsText, origin.IsSeen) = (content, _isAscii, origin.IsSeen || isWhole);
    }

    private void Upload(string path, Turn turn, long offset)
    {
        if (offset == 0 && turn.Verb == "STOR")
        {
            var isCheckable =
                !_isAscii
                && turn.Final?.Code < 400
                && !turn.Has(Act.Abandon)
                && !turn.Data.Exists(line => line.Text?.Varies == true);
            Put(path, new Node(null) { Upload = isCheckable ? turn : null });
            return;
        }

        var node = Need(path, isDirectory: false);
        Size(node, offset);
        (node.Added, node.Upload) = (node.Added + turn.RenderData(_values).Length, null);
    }

    private void List(string path, Turn turn)
    {
        var entries = turn.Data is [{ Text.IsAnything: true }]
            ? []
            : DataComparison.EntriesOf(turn.Verb, WireText.Decode(turn.RenderData(_values))).ToList();
        var namesFiles =
            UnixPath.Name(path).AsSpan().ContainsAny('*', '?')
            || (turn.Verb != "MLSD" && path != _directory && entries is [var only] && only.Name == UnixPath.Name(path));
        var directory = namesFiles ? UnixPath.Parent(path) : path;
        Need(directory, isDirectory: true);
        foreach (var (name, isDirectory, size) in entries)
            Size(Need(UnixPath.Join(directory, name), isDirectory), isDirectory || size > 1 << 16 ? 0 : size);
    }

    /// <summary><paramref name="origin"/> is null for what the conversation itself made.</summary>
    private sealed class Node(Prerequisite? origin)
    {
        public Prerequisite? Origin => origin;

        /// <summary>Bytes that the conversation has added to its end.</summary>
        public long Added { get; set; }

        public Turn? Upload { get; set; }
    }
}
