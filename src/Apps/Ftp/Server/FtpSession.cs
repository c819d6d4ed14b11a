using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Server;

/// <summary>One client's dialogue. Each command yields one final reply, and only this class sends it.</summary>
internal sealed class FtpSession : IDisposable
{
    private bool _closing;

    public FtpSession(Host host, FtpServerOptions options, CommandTable commands, Connection connection, CancellationToken cancellation)
    {
        (Host, Options, Commands, Cancellation) = (host, options, commands, cancellation);
        Control = new ControlChannel(connection, host.Clock, options, cancellation);
        Data = new DataPort(host, options, connection);
        State = new SessionState(options);
    }

    public Host Host { get; }

    public IFileSystem Files => Host.Files;

    public FtpServerOptions Options { get; }

    public CommandTable Commands { get; }

    public CancellationToken Cancellation { get; }

    public ControlChannel Control { get; }

    public DataPort Data { get; }

    public SessionState State { get; private set; }

    /// <summary>Kept apart from <see cref="State"/>, so that REIN buys no more guesses.</summary>
    public int FailedLogins { get; set; }

    /// <summary>Commands that were read during a transfer and wait their turn.</summary>
    public Queue<CommandLine> Deferred { get; } = new();

    public string PathOf(string argument) => UnixPath.Resolve(State.Directory, argument);

    public FileEntry Require(string argument) => Files.Find(PathOf(argument)) ?? throw new FileSystemException(FileError.NotFound);

    public FileEntry RequireFile(string argument) =>
        Require(argument) is { IsDirectory: false } file ? file : throw new FileSystemException(FileError.IsDirectory);

    public void Reset()
    {
        Data.Clear();
        State = new SessionState(Options);
    }

    /// <summary>A reply after which the connection is closed.</summary>
    public Reply Farewell(int code, string text)
    {
        _closing = true;
        return new Reply(code, text);
    }

    public async Task RunAsync()
    {
        if (Options.ImplicitTls)
            await Control.StartTlsAsync();
        await Control.SendAsync(new Reply(220, Options.Greeting));
        while (!_closing && await NextCommandAsync() is { } line)
        {
            var state = State;
            var reply = await ExecuteAsync(line);
            // NOOP leaves earlier commands as they were (RFC 959 section 4.1.3).
            if (line.Verb != "NOOP")
                state.Previous = (line, reply);
            await Control.SendAsync(reply);
            if (reply.Then is { } then)
                await then();
        }

        await Control.StopTlsAsync();
    }

    public Task TurnAwayAsync() =>
        Options.ImplicitTls ? Task.CompletedTask : Control.SendAsync(new Reply(421, "Too many connections; try again later."));

    public void Dispose()
    {
        Data.Clear();
        Control.Dispose();
    }

    private async Task<CommandLine?> NextCommandAsync()
    {
        if (Deferred.TryDequeue(out var deferred))
            return deferred;
        if (!await Host.Clock.EndsWithinAsync(Control.Next, State.IdleTimeout, Cancellation))
        {
            await Control.SendAsync(new Reply(421, $"Timeout ({State.IdleTimeout.TotalSeconds} seconds): closing control connection."));
            return null;
        }

        var line = await Control.Next;
        Control.Take();
        return line;
    }

    private async Task<Reply> ExecuteAsync(CommandLine line)
    {
        if (line.Problem is { } problem)
            return problem;
        if (Commands.Find(line.Verb, Options) is not { } command)
            return CommandTable.NotImplemented(line.Verb);
        if (command.Access != Access.Anyone && State.User is null)
            return new Reply(530, "Log in with USER and PASS first.");
        if (!command.Allows(line.Argument))
            return new Reply(501, $"Syntax: {command.Syntax}");
        if (command.Access == Access.Writer && Options.ReadOnly)
            return new Reply(550, "This server is read-only.");
        try
        {
            return await command.Run(this, line.Argument);
        }
        catch (RefusalException refusal)
        {
            return refusal.Reply;
        }
        catch (FileSystemException error)
        {
            return new Reply(
                error.Error switch
                {
                    FileError.DiskFull => 452,
                    FileError.BadName => 553,
                    _ => 550,
                },
                $"{error.Message}."
            );
        }
    }
}
