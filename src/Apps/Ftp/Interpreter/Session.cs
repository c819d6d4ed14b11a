using Conformance.Apps.Files;
using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Programs;
using Conformance.Apps.Text;
using Conformance.Stack.Files;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>A command cannot be carried out. The message is all that the user is told.</summary>
internal sealed class CommandException(string message) : Exception(message);

/// <summary>One run of ftp: its settings, its two control connections, and its dealings with the user.</summary>
internal sealed class Session(Process process, Settings settings, CancellationToken termination) : IDisposable
{
    private readonly Remote?[] _remotes = new Remote?[2];

    public Process Process => process;

    public Settings Settings => settings;

    public IFileSystem Files => process.Files;

    public InputReader Input { get; } = new(process.Input);

    public Macros Macros { get; } = new();

    public NameMapper Names { get; } = new();

    /// <summary>The local working directory.</summary>
    public string Directory { get; set; } = process.Directory;

    /// <summary>Commands go to the secondary control connection.</summary>
    public bool IsProxy { get; set; }

    public Remote? Current
    {
        get => _remotes[IsProxy ? 1 : 0];
        set => _remotes[IsProxy ? 1 : 0] = value;
    }

    public Remote? Other => _remotes[IsProxy ? 0 : 1];

    public Remote Server => Current ?? throw new CommandException("Not connected.");

    /// <summary>Fires at Ctrl-C. Local work and the moving of data heed it.</summary>
    public CancellationToken Interrupt { get; private set; }

    /// <summary>Fires at a second Ctrl-C. Only that ends the wait for a reply, because the connection is then of no more use.</summary>
    public CancellationToken Patience { get; private set; }

    public bool HasFailed { get; set; }

    public bool IsOver
    {
        get => field || termination.IsCancellationRequested;
        set;
    }

    public string PathOf(string name) => Files.Resolve(Directory, name);

    public CommandLine Parse(string text) => new(text, keepsBackslashes: Files.HasDrives);

    public void Say(string line) => process.PrintLine(line);

    /// <summary>Says something in verbose mode only.</summary>
    public void Report(string line)
    {
        if (settings.ShowsReplies)
            Say(line);
    }

    public async Task<Caller> CallerAsync()
    {
        var caller = new Caller(process.Host, FtpClient.TimeoutOf(process.Variable)) { Family = settings.Family };
        return settings.Source is null ? caller : caller with { Source = (await caller.ResolveAsync(settings.Source, Interrupt))[0] };
    }

    /// <summary>The local files that a word names. A file that has the very name comes before a pattern.</summary>
    public List<string> Expand(string word) =>
        settings[Toggle.Globbing] && Files.Find(PathOf(word)) is null
            ? Glob.Expand(Files, Directory, WithSlashes(word), process.Variable("HOME"))
            : [WithSlashes(word)];

    /// <summary>On Windows a backslash separates directories, and takes no wildcard's meaning away.</summary>
    public string WithSlashes(string name) => Files.HasDrives ? name.Replace('\\', '/') : name;

    /// <summary>Null at the end of the input.</summary>
    public async Task<string?> AskAsync(string prompt, bool isSecret = false)
    {
        using var mode = isSecret ? Input.Tty?.Use(Input.Tty.Mode & ~TerminalMode.Echo) : null;
        process.Print(WireText.Printable(prompt));
        var answer = await Input.ReadLineAsync(Interrupt);
        if (prompt != "" && (Input.Tty is null || isSecret || answer is null))
            process.Print("\n");
        return answer;
    }

    /// <summary>Does one thing that the user asked for. Ctrl-C ends only that, except in a script and on ELKS.</summary>
    public async Task InterruptibleAsync(Func<Task> work)
    {
        // Not disposed, because a signal may be on its way from another thread.
        var (interrupt, patience) = (new CancellationTokenSource(), new CancellationTokenSource());
        (Interrupt, Patience) = (interrupt.Token, patience.Token);
        void Stop()
        {
            IsOver |= settings.IsElks || Input.Tty is null;
            var isFinal = interrupt.IsCancellationRequested || settings.IsElks || termination.IsCancellationRequested;
            (isFinal ? patience : null)?.Cancel();
            interrupt.Cancel();
        }

        using var terminated = termination.Register(Stop);
        using var caught = settings.IsElks ? null : process.Signals.CatchInterrupt(Stop);
        try
        {
            await AttemptAsync(work);
        }
        catch (OperationCanceledException)
        {
            process.Print("\n");
        }
        HasFailed |= interrupt.IsCancellationRequested;
    }

    /// <summary>Tells the user of a failure, and drops a connection that it has broken. False if there was one.</summary>
    public async Task<bool> AttemptAsync(Func<Task> work)
    {
        try
        {
            await work();
            return true;
        }
        catch (Exception error) when (error is CommandException or IOException or FormatException)
        {
            if (error is CommandException)
                Say(error.Message);
            else if (error is not RefusalException { Reply.Code: >= 400 })
                process.Complain($"ftp: {error.Message}");
            HasFailed = true;
            return false;
        }
        finally
        {
            DropBroken();
        }
    }

    /// <summary>Ends the current connection. The macros and the type belong to the primary one.</summary>
    public async Task CloseAsync()
    {
        using var remote = Server;
        Current = null;
        if (!IsProxy)
        {
            Macros.Clear();
            settings.Type = null;
        }
        await remote.QuitAsync();
    }

    public async Task CloseAllAsync()
    {
        foreach (var isProxy in (bool[])[true, false])
        {
            IsProxy = isProxy;
            if (Current is not null)
                await CloseAsync();
        }
    }

    public void Dispose()
    {
        Array.ForEach(_remotes, remote => remote?.Dispose());
        Input.Dispose();
    }

    private void DropBroken()
    {
        for (var i = 0; i < _remotes.Length; i++)
        {
            if (_remotes[i] is not { Client.IsBroken: true } remote)
                continue;
            process.Complain($"ftp: the connection to {remote.Name} is closed");
            remote.Dispose();
            (_remotes[i], HasFailed) = (null, true);
        }
    }
}
