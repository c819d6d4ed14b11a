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

    /// <summary>Its whole content has been downloaded, so a size that is reported later does not change it.</summary>
    public bool IsSeen { get; set; }
}

/// <summary>
/// Follows a transcript's commands to work out what must be on a server before it can be replayed, and what its uploads
/// must have left there afterwards. Paths are absolute, as the transcript's server saw them.
/// </summary>
internal sealed class FileModel
{
    // A listing may name many large files that are never read. Those are made empty, to save the time of uploading them.
    private const int LargestListedFile = 64 * 1024;

    private readonly Dictionary<string, string> _values;

    /// <summary>What is at each path now. Null means that nothing is.</summary>
    private readonly Dictionary<string, Node?> _nodes = [];
    private readonly List<Prerequisite> _prerequisites = [];
    private string _directory;
    private string? _renaming;
    private bool _isAscii = true;
    private long _restartOffset;

    /// <summary>How many more zeros may be made up for files of which only the size is known.</summary>
    private long _room = Transcript.MaxData;

    public FileModel(Transcript transcript, IReadOnlyDictionary<string, string> values)
    {
        _values = new Dictionary<string, string>(values);
        var pwd = transcript
            .Turns.TakeWhile(turn => turn.Verb is not ("CWD" or "XCWD" or "CDUP" or "XCUP"))
            .FirstOrDefault(turn => turn.Verb is "PWD" or "XPWD");
        var named = pwd?.Final is { Code: 257 } reply ? new FtpReply(257, reply.Render(_values)).QuotedName : null;
        Home = UnixPath.Resolve(UnixPath.Root, named is ['/', ..] ? named : "");
        _directory = Home;
        _nodes[UnixPath.Root] = new Node(null);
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
        _nodes.Where(entry => entry.Value?.Upload is not null).Select(entry => (entry.Key, entry.Value!.Upload!));

    private void Follow(Turn turn)
    {
        var argument = SentCommand.Parse(turn.Command?.Render(_values) ?? "").Argument;
        var texts = turn.Entries.OfType<ReplyEntry>().Select(reply => reply.Render(_values)[0]).ToList();
        var path = PathIn(turn.Verb, argument);
        var offset = _restartOffset;
        if (Transcript.IsTransfer(turn.Verb))
            _restartOffset = 0;
        if (turn.Verb is "" or "REIN")
        {
            _directory = Home;
            _isAscii = true;
        }
        if (turn.Final?.Code is null or >= 400 && turn.Preliminary is null)
        {
            FollowRefusal(turn, path);
            return;
        }

        switch (turn.Verb)
        {
            case "TYPE":
                _isAscii = argument is ['A' or 'a', ..];
                break;
            case "REST":
                _restartOffset = long.TryParse(argument, out var restart) ? Math.Max(restart, 0) : 0;
                break;
            case "CWD" or "XCWD":
                _directory = path;
                Need(_directory, isDirectory: true);
                break;
            case "CDUP" or "XCUP":
                _directory = UnixPath.Parent(_directory);
                Need(_directory, isDirectory: true);
                break;
            case "MKD" or "XMKD":
                Put(path, new Node(null));
                break;
            case "RMD" or "XRMD" or "DELE":
                Need(path, isDirectory: turn.Verb != "DELE");
                _nodes[path] = null;
                break;
            case "RNFR":
                _renaming = path;
                Need(path, isDirectory: false);
                break;
            case "RNTO" when _renaming is not null:
                Rename(_renaming, path);
                break;
            case "SIZE":
                GrowTo(Need(path, isDirectory: false), long.TryParse(texts[^1].AsSpan(4), out var size) ? size : 0);
                break;
            case "MDTM":
                Need(path, isDirectory: false);
                break;
            case "MLST":
                var facts = string.Concat(turn.Final!.Render(_values));
                Need(path, isDirectory: facts.Contains("dir;", StringComparison.OrdinalIgnoreCase));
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

    private string PathIn(string verb, string argument)
    {
        // Clients put options such as "-la" before the path of a listing.
        if (Transcript.IsListing(verb) && argument.StartsWith('-'))
            argument = argument.Split(' ', 2).ElementAtOrDefault(1) ?? "";
        return UnixPath.Resolve(_directory, argument);
    }

    private void FollowRefusal(Turn turn, string path)
    {
        // MKD is mostly refused because the directory is there already, and clients carry on as if it had worked.
        if (turn.Verb is "MKD" or "XMKD" && !_nodes.ContainsKey(path) && _nodes.GetValueOrDefault(UnixPath.Parent(path)) is not null)
            Need(path, isDirectory: true);
        else if (turn.Verb is "RETR" or "MDTM" or "DELE" or "RNFR" && turn.Final?.Code is 450 or 550)
            _nodes.TryAdd(path, null);
    }

    /// <summary>Returns the node at a path that must exist. If the conversation has not made it, it was there before.</summary>
    private Node Need(string path, bool isDirectory)
    {
        if (_nodes.GetValueOrDefault(path) is not { } node)
        {
            var parent = Need(UnixPath.Parent(path), isDirectory: true);
            var isKnownToBeAbsent = _nodes.ContainsKey(path);
            var isInNewDirectory = parent.Origin is null && UnixPath.Parent(path) != UnixPath.Root;
            Prerequisite? origin = null;
            if (!isKnownToBeAbsent && !isInNewDirectory)
            {
                // Inside a directory that was renamed, it must be put where that directory first was.
                origin = new Prerequisite(UnixPath.Join(parent.Origin?.Path ?? UnixPath.Root, UnixPath.Name(path)));
                _prerequisites.Add(origin);
            }
            node = new Node(origin);
            _nodes[path] = node;
        }

        if (isDirectory && node.Origin is not null)
            node.Origin.IsDirectory = true;
        return node;
    }

    private void Put(string path, Node node)
    {
        Need(UnixPath.Parent(path), isDirectory: true);
        _nodes[path] = node;
    }

    private void Rename(string from, string to)
    {
        // Neither the root nor a move into itself can work, whatever the transcript's server replied.
        if (from == UnixPath.Root || UnixPath.IsWithin(to, from))
            return;
        var moved = _nodes.Where(entry => entry.Value is not null && UnixPath.IsWithin(entry.Key, from)).ToList();
        foreach (var (path, node) in moved)
        {
            _nodes[path] = null;
            Put(to + path[from.Length..], node!);
        }
    }

    /// <summary>Adds zeros to a file that was there before, so that it has the size that the conversation shows.</summary>
    private void GrowTo(Node node, long size)
    {
        size -= node.Added;
        if (node.Origin is not { IsSeen: false } origin || size <= origin.Content.Length || size - origin.Content.Length > _room)
            return;
        _room -= size - origin.Content.Length;
        origin.Content = [.. origin.Content, .. new byte[size - origin.Content.Length]];
    }

    private void Download(Node node, Turn turn, long offset)
    {
        var isWhole = !turn.AllowsAnyData && !turn.Has(Act.Abandon) && turn.Final?.Code < 400;
        // The transcript reads the upload back itself, so there is no need to check it afterwards.
        if (isWhole && offset == 0 && !_isAscii)
            node.Upload = null;
        var data = turn.AllowsAnyData ? [] : turn.RenderData(_values);
        // What the conversation appended was not in the file at the start.
        if (isWhole)
            data = data[..(int)Math.Max(0, data.Length - node.Added)];
        if (node.Origin is not { } origin || offset > Transcript.MaxData)
            return;
        var content = new byte[isWhole ? offset + data.Length : Math.Max(origin.Content.Length, offset + data.Length)];
        origin.Content.AsSpan(0, Math.Min(origin.Content.Length, content.Length)).CopyTo(content);
        data.CopyTo(content, offset);
        origin.Content = content;
        origin.IsText = _isAscii;
        origin.IsSeen |= isWhole;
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
        GrowTo(node, offset);
        node.Added += turn.RenderData(_values).Length;
        node.Upload = null;
    }

    private void List(string path, Turn turn)
    {
        var listing = turn.AllowsAnyData ? "" : WireText.Decode(turn.RenderData(_values));
        var entries = DataComparison.EntriesOf(turn.Verb, listing).ToList();
        // The argument may be a wildcard or a single file, and then the entries are in its parent.
        var namesFiles =
            UnixPath.Name(path).AsSpan().ContainsAny('*', '?')
            || (turn.Verb != "MLSD" && path != _directory && entries is [var only] && only.Name == UnixPath.Name(path));
        var directory = namesFiles ? UnixPath.Parent(path) : path;
        Need(directory, isDirectory: true);
        foreach (var (name, isDirectory, size) in entries)
        {
            var node = Need(UnixPath.Join(directory, name), isDirectory);
            if (!isDirectory && size <= LargestListedFile)
                GrowTo(node, size);
        }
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
