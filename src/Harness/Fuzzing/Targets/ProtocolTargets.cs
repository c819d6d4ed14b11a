using System.Text.RegularExpressions;
using Conformance.Apps.Files;
using Conformance.Apps.Ftp.Interpreter;
using Conformance.Apps.Ftp.Server;
using Conformance.Apps.Http;
using Conformance.Apps.Programs;
using Conformance.Apps.Telnet;
using Conformance.Apps.Text;
using Conformance.Apps.UrlGet;
using Conformance.Harness.Probes;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Terminals;
using static Conformance.Harness.Fuzzing.InvariantException;

namespace Conformance.Harness.Fuzzing.Targets;

/// <summary>What the network says to our servers and clients.</summary>
internal static partial class ProtocolTargets
{
    private const byte Nop = 241,
        Will = 251,
        Wont = 252,
        Do = 253,
        Dont = 254,
        Iac = 255;
    private const string Secret = "not for clients",
        Script = "user u p\nmget *\nls\nget old\nreget part\nput old\nsize old\nmodtime old\nnewer old\nrename a b\npwd\n";

    public static IEnumerable<FuzzTarget> All =>
        [
            new(
                "ftp-commands",
                "Commands into a live ftpd: one well-framed final reply to each line, and nothing changes before a login",
                Commands,
                corpus => corpus.Recordings("ftp.").Select(recording => Wire(["USER u", "PASS p", .. recording.Lines(">")]))
            ),
            new(
                "ftp-replies",
                "Replies and names into ftp: no escape reaches the screen, no line is injected, and nothing outside its directory changes",
                Replies,
                ReplySeeds
            ),
            new("http-request", "A request into httpd: one well-formed response, and no file from outside its root", Request, corpus =>
                corpus
                    .Recordings("httpd.", "urlget.http")
                    .SelectMany(recording => recording.Lines(">"))
                    .Select(text => WireText.Encode(text))
            ),
            new("http-response", "A response into urlget: it ends, and no redirect adds a line to a request", Response, _ =>
                Corpus
                    .Strings("urlget.http", "client.fetch")
                    .Where(text => text.StartsWith("HTTP/", StringComparison.Ordinal))
                    .Select(text => WireText.Encode(text))
            ),
            new(
                "telnet",
                "Telnet into both ends: the pieces make no difference, no negotiation can loop, and data survives a round trip",
                Telnet,
                _ => Corpus.Strings("telnet.").Select(text => WireText.Encode(text)).Append(TelnetProtocol.ForServer().TakeOutgoing())
            )
            {
                Separator = [Iac],
            },
        ];

    /// <summary>Runs a program with nothing but canned connections and a small disk, and returns what it printed.</summary>
    public static byte[] RunProgram(
        Main program,
        string line,
        byte[] input,
        Func<int, CannedConnection> connect,
        Action<IFileSystem>? check = null
    )
    {
        var simulator = new Simulator(1);
        var (disk, screen) = (DiskOf(simulator), new MemoryStream());
        using var network = new CannedNetwork(connect);
        var process = new Process(new Host(network, disk, simulator.Clock), new MemoryStream(input), screen, screen, "/work", _ => null)
        {
            Signals = new Signals(() => { }),
            Shell = new ForbiddenShell(),
        };
        var words = line.Split(' ');
        async Task<int> RunAsync()
        {
            try
            {
                return await program(words[0], words[1..], process, CancellationToken.None);
            }
            catch (FormatException error) when (IsUnmeant(error))
            {
                throw new InvariantException("a number was parsed without a check");
            }
        }

        simulator.Run(() => ProgramTable.ReportingAsync(words[0], process, RunAsync));
        Require(
            disk.Names("/") is ["secret", "work"] && disk.Find("/secret")?.Length == Secret.Length,
            "a file outside the directory has changed"
        );
        check?.Invoke(disk);
        return screen.ToArray();
    }

    private static byte[] Wire(IEnumerable<string> lines) => WireText.Encode(string.Concat(lines.Select(line => $"{line}\r\n")));

    private static MemoryFileSystem DiskOf(Simulator simulator)
    {
        var disk = new MemoryFileSystem(simulator.Clock, 1 << 20);
        disk.WriteAll("/secret", WireText.Encode(Secret));
        foreach (var name in (string[])["old", "part", "a.PNG", "dir/index.html"])
            disk.WriteAll($"/work/{name}", "one\ntwo\r\n"u8);
        return disk;
    }

    /// <summary>Serves one connection that says the input and then nothing, and returns what was answered.</summary>
    private static byte[] Serve(byte[] input, Func<Host, Func<IListener, CancellationToken, Task>> make)
    {
        var simulator = new Simulator(1);
        using var client = new CannedConnection(input, simulator.Clock);
        using var data = new CannedNetwork(_ => new CannedConnection("up\r\nload\xFF\x01"u8.ToArray()));
        using var stop = new CancellationTokenSource();
        simulator.Run(async () =>
        {
            var serving = make(new Host(data, DiskOf(simulator), simulator.Clock))(
                new CannedNetwork(_ => client) { AcceptsOne = simulator.Clock },
                stop.Token
            );
            await client.Closed;
            simulator.Post(stop.Cancel);
            await serving;
        });
        return client.Written;
    }

    private static void Commands(byte[] input)
    {
        Exception? crash = null;
        IFileSystem? disk = null;
        var answered = Serve([.. input, .. "\r\n"u8], host =>
            new FtpServer(
                host with
                {
                    Files = disk = host.Files,
                },
                new FtpServerOptions { OnInternalError = error => crash = error }
            ).ServeAsync
        );
        if (crash is not null)
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(crash);
        var (parser, finals) = (
            new ReplyParser(_ => { }, (rule, _) => throw new InvariantException($"a reply breaks {rule.Id}")),
            new List<int>()
        );
        parser.Feed(answered);
        while (parser.Next() is { } reply)
            finals.AddRange(reply.IsPreliminary ? [] : [reply.Code]);
        // Besides those there are the greeting and the time-out. Telnet and NUL can hide a line's end.
        var lines = input.Count(value => value == '\n') + 1;
        var isPlain = !input.AsSpan().ContainsAny((byte)0xFF, (byte)0) && finals[^1] != 221;
        Require(isPlain ? finals.Count == lines + 2 : finals.Count <= lines + 2, "the replies and the commands differ in number");
        Require(
            finals.Contains(230) || (disk!.Names("/").Count, disk.Names("/work").Count) == (2, 4),
            "a file has changed without a login"
        );
    }

    /// <summary>The replies that the script gets from a right server, and those of the client's scenarios. Other records are data.</summary>
    private static IEnumerable<byte[]> ReplySeeds(Corpus corpus) =>
        corpus
            .Recordings("client.hostile.", "client.many.mget", "client.transfer.down", "urlget.ftp.odd", "urlget.ftp.pasv")
            .Select(recording =>
            {
                var replies = recording.Lines("<").Take(60).ToList();
                var names = recording
                    .Lines("|")
                    .Where(line => line.StartsWith("Skipping ", StringComparison.Ordinal))
                    .Select(line => line["Skipping ".Length..].Split(": ")[0])
                    .DefaultIfEmpty("a");
                string[] transfer = ["229 (|||2000|)", "150 Go", "226 Done"];
                string[] whole =
                [
                    "220 Hi",
                    "331 More",
                    "230 In",
                    "215 UNIX",
                    "200 A",
                    .. transfer,
                    "200 I",
                    .. transfer,
                    "213 20240201120000",
                    .. replies,
                ];
                return Records.Join([Wire(replies.Count % 2 == 0 ? whole : replies), Wire(names)]);
            });

    private static void Replies(byte[] input)
    {
        var (records, control) = (Records.Split(input), (CannedConnection?)null);
        var screen = RunProgram(FtpProgram.Speaking(Dialect.Bsd), "ftp -inpv server", WireText.Encode($"qc\n{Script}"), number =>
            number == 0 ? control = new(records[0]) : new(records[^1])
        );
        Require(!screen.Any(value => value is < 0x20 and not ((byte)'\n' or (byte)'\t') or 0x7F), "a control character reached the screen");
        Require(KnownCommands().IsMatch(WireText.Decode(control!.Written)), "a command was sent that the script does not call for");
    }

    private static void Request(byte[] input)
    {
        var response = WireText.Decode(Serve(input, host => new HttpServer(host, "/work").ServeAsync));
        Require(!response.Contains(Secret, StringComparison.Ordinal), "a file from outside the root was served");
        Require(
            WellFormedResponse().Match(response) is { Success: true } match
                && (response.Length == match.Length || match.Groups[1].Value == $"{response.Length - match.Length}"),
            "the response is malformed"
        );
    }

    private static void Response(byte[] input)
    {
        var requests = new List<CannedConnection>();
        RunProgram(UrlGetProgram.RunAsync, "urlget -h http://user:password@server/a", [], _ =>
        {
            requests.Add(new CannedConnection(input));
            return requests[^1];
        });
        foreach (var request in requests.Select(connection => WellFormedRequest().Match(WireText.Decode(connection.Written))))
        {
            Require(
                request.Success && (!request.Groups["login"].Success || request.Groups["host"].Value is "server" or "server:80"),
                "a redirect has bent the request, or taken the password elsewhere"
            );
        }
    }

    private static void Telnet(byte[] input)
    {
        foreach (var make in (Func<TelnetProtocol>[])[TelnetProtocol.ForServer, () => TelnetProtocol.ForClient("vt100")])
        {
            var (whole, pieces) = (make(), make());
            Require(
                whole.Receive(input).SequenceEqual(input.SelectMany(value => pieces.Receive([value]))) && whole.Outgoing == pieces.Outgoing,
                "the size of the pieces changes the result"
            );
            // Whatever was begun is ended first. Then a request for what is in force must not be answered, or a loop could start.
            whole.Receive([0, Iac, Nop, Iac, Nop]);
            foreach (
                var request in from verb in (byte[])[Will, Wont, Do, Dont]
                               from option in (byte[])[0, 1, 3, 24]
                               select (byte[])[Iac, verb, option]
            )
            {
                whole.Receive(request);
                whole.TakeOutgoing();
                whole.Receive(request);
                Require(
                    (request[1], whole.TakeOutgoing()) is (_, []) or (Will, [Iac, Dont, _]) or (Do, [Iac, Wont, _]),
                    "what is in force is acknowledged again"
                );
            }
        }
        var sender = TelnetProtocol.ForClient("vt100");
        sender.Write(input);
        Require(
            TelnetProtocol.ForClient("vt100").Receive(sender.TakeOutgoing()).SequenceEqual(input),
            "data does not survive a round trip"
        );
    }

    [GeneratedRegex(
        @"\A(?:(?:USER|PASS|ACCT|SYST|TYPE|EPSV|PASV|NLST|LIST|RETR|STOR|REST|SIZE|MDTM|RNFR|RNTO|X?PWD|ABOR|NOOP|QUIT)(?: [^\r\n\0]*)?\r\n)*\z"
    )]
    private static partial Regex KnownCommands();

    [GeneratedRegex(@"\AHTTP/1\.1 [2-5]\d\d [ -~]+\r\n(?:Content-Length: (\d+)\r\n|[A-Za-z-]+: [ -~]+\r\n)+\r\n")]
    private static partial Regex WellFormedResponse();

    [GeneratedRegex(
        @"\AGET /[!-~]* HTTP/1\.1\r\nHost: (?<host>[!-~]+)\r\nUser-Agent: urlget\r\nConnection: close\r\n(?<login>Authorization: [ -~]+\r\n)?\r\n\z"
    )]
    private static partial Regex WellFormedRequest();

    private sealed class ForbiddenShell : IShell
    {
        public Task<int> RunAsync(string? command, string directory) => throw new InvariantException("a shell was started");

        public ShellPipe Open(string command, string directory, bool feeds) => throw new InvariantException("a shell was started");
    }
}
