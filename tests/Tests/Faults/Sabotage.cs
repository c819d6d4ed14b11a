using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using Conformance.Apps.Ftp.Server;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Tests.Faults;

/// <summary>A command on its way to its real handler.</summary>
internal sealed record Call(FtpSession Session, string Argument, CommandHandler Handler)
{
    public SessionState State => Session.State;

    public IFileSystem Files => Session.Files;

    public string Path => Session.PathOf(Argument);

    /// <summary>Runs the real handler, and turns its exceptions into the replies that they stand for.</summary>
    public async Task<Reply> Real(string? argument = null)
    {
        try
        {
            return await Handler(Session, argument ?? Argument);
        }
        catch (RefusalException refusal)
        {
            return refusal.Reply;
        }
        catch (FileSystemException error)
        {
            return new Reply(550, $"{error.Message}.");
        }
    }

    public Task<Reply> As(string verb, string? argument = null) =>
        (this with { Handler = CommandTable.Standard.Find(verb, Session.Options)!.Run }).Real(argument);

    public Task Say(string text) => Session.Control.WriteAsync(Encoding.UTF8.GetBytes(text));
}

/// <summary>Ways to turn our ftpd into another server, faulty or only different. Wire text is Latin-1, a character to a byte.</summary>
internal static class Sabotage
{
    /// <summary>A reply that is never sent.</summary>
    public static readonly Reply Silence = new(999, "silence");

    public static Action<Testbed> All(params Action<Testbed>[] changes) => testbed => Array.ForEach(changes, change => change(testbed));

    public static Action<Testbed> Table(string verbs, Func<FtpCommand, FtpCommand?> change) =>
        testbed =>
            testbed.Commands = new CommandTable(
                testbed
                    .Commands.All.Select(command => verbs == "*" || verbs.Split(' ').Contains(command.Verb) ? change(command) : command)
                    .OfType<FtpCommand>()
            );

    /// <summary>The command table that a change leaves, for a server on real sockets.</summary>
    public static CommandTable CommandsOf(Action<Testbed> change)
    {
        var testbed = new Testbed(new Simulator(0));
        change(testbed);
        return testbed.Commands;
    }

    public static Action<Testbed> Without(string verbs) => Table(verbs, _ => null);

    /// <summary>Takes over commands. Their syntax is no longer checked, so that the new handler sees everything.</summary>
    public static Action<Testbed> On(string verbs, Func<Call, Task<Reply>> handler) =>
        All(
            Table(verbs, command =>
                command with
                {
                    Syntax = $"{command.Verb} [anything]",
                    Run = (session, argument) =>
                        handler(
                            new Call(session, argument, (_, given) =>
                                command.Allows(given) ? command.Run(session, given) : throw new RefusalException(501, "Syntax error.")
                            )
                        ),
                }
            ),
            DropSilence
        );

    public static Action<Testbed> Answer(string verbs, int code, string text = "So be it.") =>
        On(verbs, _ => Task.FromResult(new Reply(code, text)));

    public static Action<Testbed> AnswerIf(string verbs, Func<Call, bool> condition, int code) =>
        On(verbs, call => condition(call) ? Task.FromResult(new Reply(code, "So be it.")) : call.Real());

    public static Action<Testbed> Before(string verbs, Action<Call> action) => On(verbs, call =>
        {
            action(call);
            return call.Real();
        });

    public static Action<Testbed> After(string verbs, Func<Call, Reply, Reply> change) =>
        On(verbs, async call => change(call, await call.Real()));

    public static Action<Testbed> Then(string verbs, Action<Call> action) => After(verbs, (call, reply) =>
        {
            action(call);
            return reply;
        });

    public static Action<Testbed> Argument(string verbs, Func<string, string> change) =>
        On(verbs, call => call.Real(change(call.Argument)));

    public static Action<Testbed> Options(Func<FtpServerOptions, FtpServerOptions> change) =>
        testbed => testbed.Options = change(testbed.Options);

    /// <summary>Rewrites what the server says on its control connections.</summary>
    public static Action<Testbed> Says(string pattern, string replacement) =>
        Meddle(control: true, write: () => text => Regex.Replace(text, pattern, replacement));

    /// <summary>Rewrites each read from a control connection.</summary>
    public static Action<Testbed> Hears(string pattern, string replacement) =>
        Meddle(control: true, read: () => text => Regex.Replace(text, pattern, replacement));

    public static Action<Testbed> SendsData(Func<string, string> change) => Meddle(control: false, write: () => change);

    public static Action<Testbed> ReceivesData(Func<string, string> change) => Meddle(control: false, read: () => change);

    /// <summary>
    /// The factories run once for each connection, so a filter can keep state. A read filter's null is the end of the stream.
    /// </summary>
    public static Action<Testbed> Meddle(
        bool control,
        Func<Func<string, string?>>? read = null,
        Func<Func<string, string>>? write = null
    ) => Wrap(control, inner => new MeddledConnection(inner) { OnRead = read?.Invoke(), OnWrite = write?.Invoke() });

    public static Action<Testbed> Wrap(bool control, Func<Connection, Connection> wrap) =>
        testbed =>
            testbed.Host = testbed.Host with
            {
                Network = new WrappedNetwork(testbed.Host.Network, inner =>
                    inner.LocalEndPoint.Port == 21 == control && inner.LocalEndPoint.Port != 990 ? wrap(inner) : inner
                ),
            };

    private static void DropSilence(Testbed testbed) =>
        Meddle(control: true, write: () => text => text.StartsWith("999 ", StringComparison.Ordinal) ? "" : text)(testbed);

    private sealed class WrappedNetwork(INetwork inner, Func<Connection, Connection> wrap) : INetwork
    {
        public async ValueTask<Connection> ConnectAsync(IPEndPoint remote, IPEndPoint? local, CancellationToken cancellation) =>
            wrap(await inner.ConnectAsync(remote, local, cancellation));

        public IListener Listen(IPEndPoint local) => new WrappedListener(inner.Listen(local), wrap);

        public ValueTask<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation) => inner.ResolveAsync(host, cancellation);
    }

    private sealed class WrappedListener(IListener inner, Func<Connection, Connection> wrap) : IListener
    {
        public IPEndPoint LocalEndPoint => inner.LocalEndPoint;

        public async ValueTask<Connection> AcceptAsync(CancellationToken cancellation) => wrap(await inner.AcceptAsync(cancellation));

        public void Dispose() => inner.Dispose();
    }
}
