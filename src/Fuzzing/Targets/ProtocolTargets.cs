using System.Text.RegularExpressions;
using Conformance.Apps.Ftp.Interpreter;
using Conformance.Apps.Ftp.Server;
using Conformance.Apps.Http;
using Conformance.Apps.Text;
using Conformance.Apps.UrlGet;
using Conformance.Fuzzing.Inputs;
using Conformance.Harness.Ftp.Probe;
using Conformance.Stack.Files;
using static Conformance.Fuzzing.Inputs.InvariantException;

namespace Conformance.Fuzzing.Targets;

/// <summary>What the network says to our FTP and HTTP servers and clients.</summary>
internal static partial class ProtocolTargets
{
    private const string Script = "user u p\nmget *\nls\nget old\nreget part\nput old\nsize old\nmodtime old\nnewer old\nrename a b\npwd\n";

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
        ];

    private static byte[] Wire(IEnumerable<string> lines) => WireText.Encode(string.Concat(lines.Select(line => $"{line}\r\n")));

    private static void Commands(byte[] input)
    {
        Exception? crash = null;
        IFileSystem? disk = null;
        var answered = Sandbox.Serve([.. input, .. "\r\n"u8], host =>
        {
            disk = host.Files;
            return new FtpServer(host, new FtpServerOptions { OnInternalError = error => crash = error }).ServeAsync;
        }
        );
        if (crash is not null)
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(crash);
        var parser = new ReplyParser(_ => { }, (rule, _) => throw new InvariantException($"a reply breaks {rule.Id}"));
        var finals = new List<int>();
        parser.Feed(answered);
        while (parser.Next() is { } reply)
        {
            if (!reply.IsPreliminary)
                finals.Add(reply.Code);
        }
        // Each line gets one reply, and the greeting and the idle timeout add two. Telnet codes and NUL can hide a line's end.
        var lines = input.Count(value => value == '\n') + 1;
        var isPlain = !input.AsSpan().ContainsAny((byte)0xFF, (byte)0) && finals[^1] != 221;
        Require(isPlain ? finals.Count == lines + 2 : finals.Count <= lines + 2, "the replies and the commands differ in number");
        Require(
            finals.Contains(230) || (disk!.Names("/").Count, disk.Names("/work").Count) == (2, 4),
            "a file has changed without a login"
        );
    }

    /// <summary>
    /// The replies that the script gets from a correct server, and those of the client's scenarios. Other records are data.
    /// </summary>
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
        var records = Records.Split(input);
        var control = new CannedConnection(records[0]);
        var screen = Sandbox.RunProgram(FtpProgram.Speaking(Dialect.Bsd), "ftp -inpv server", WireText.Encode($"qc\n{Script}"), number =>
            number == 0 ? control : new CannedConnection(records[^1])
        );
        Require(!screen.Any(value => value is < 0x20 and not ((byte)'\n' or (byte)'\t') or 0x7F), "a control character reached the screen");
        Require(KnownCommands().IsMatch(WireText.Decode(control.Written)), "a command was sent that the script does not call for");
    }

    private static void Request(byte[] input)
    {
        var response = WireText.Decode(Sandbox.Serve(input, host => new HttpServer(host, "/work").ServeAsync));
        Require(!response.Contains(Sandbox.Secret, StringComparison.Ordinal), "a file from outside the root was served");
        Require(
            WellFormedResponse().Match(response) is { Success: true } match
                && (response.Length == match.Length || match.Groups[1].Value == $"{response.Length - match.Length}"),
            "the response is malformed"
        );
    }

    private static void Response(byte[] input)
    {
        var requests = new List<CannedConnection>();
        Sandbox.RunProgram(UrlGetProgram.RunAsync, "urlget -h http://user:password@server/a", [], _ =>
        {
            requests.Add(new CannedConnection(input));
            return requests[^1];
        });
        foreach (var request in requests.Select(connection => WellFormedRequest().Match(WireText.Decode(connection.Written))))
        {
            Require(
                request.Success && (!request.Groups["login"].Success || request.Groups["host"].Value is "server" or "server:80"),
                "a redirect made the request malformed, or sent the password to another host"
            );
        }
    }

    [GeneratedRegex(
        @"\A(?:(?:USER|PASS|ACCT|SYST|TYPE|EPSV|PASV|NLST|LIST|RETR|STOR|REST|SIZE|MDTM|RNFR|RNTO|X?PWD|ABOR|NOOP|QUIT)"
            + @"(?: [^\r\n\0]*)?\r\n)*\z"
    )]
    private static partial Regex KnownCommands();

    [GeneratedRegex(@"\AHTTP/1\.1 [2-5]\d\d [ -~]+\r\n(?:Content-Length: (\d+)\r\n|[A-Za-z-]+: [ -~]+\r\n)+\r\n")]
    private static partial Regex WellFormedResponse();

    [GeneratedRegex(
        @"\AGET /[!-~]* HTTP/1\.1\r\nHost: (?<host>[!-~]+)\r\nUser-Agent: urlget\r\nConnection: close\r\n"
            + @"(?<login>Authorization: [ -~]+\r\n)?\r\n\z"
    )]
    private static partial Regex WellFormedRequest();
}
