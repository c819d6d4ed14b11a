using System.Globalization;
using System.Net.Sockets;
using Conformance.Apps.FtpIo;
using Conformance.Apps.Programs;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Files;
using Reqnroll;

namespace Conformance.Harness.Machine.Steps;

/// <summary>Calls of ftpio(3) by their C names. The output is the result as C would have it, or the data that was read.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class FtpIoSteps(Attempt attempt, ProgramWorld world)
{
    private FtpConnection? _connection;
    private FtpStream? _stream;
    private Process? _caller;

    private FtpLibrary Library => new(_caller!.Host, _caller.Variable) { Log = new StreamWriter(Log) { AutoFlush = true } };

    private Screen Log => field ??= new Screen(attempt.Conversation, "!");

    private FtpConnection Connection => _connection ?? throw new ViolationException("expected a connection, but no login has succeeded");

    private FtpStream Stream => _stream ?? throw new ViolationException("expected a stream, but no call has opened one");

    /// <summary>The arguments are separated by commas, and need no quotes. The connection is left out.</summary>
    [StepDefinition(@"^I call (ftp\w+)\((.*)\)$")]
    public Task CallAsync(string function, string arguments) =>
        RunAsync([function, .. arguments.Split(", ", StringSplitOptions.RemoveEmptyEntries).Select(world.Expand)], async (words, process) =>
            process.Print(await InvokeAsync(function, words))
        );

    [When("^I read the stream$")]
    public Task ReadAsync() =>
        RunAsync(["read"], (_, process) => Process.CopyAsync(Stream, process.Output, long.MaxValue, attempt.Cancellation));

    [When($"^I write {StepPatterns.Quoted} to the stream and close it$")]
    public Task WriteAsync(string text) => RunAsync(["write"], async (_, _) =>
        {
            await using var stream = Stream;
            await stream.WriteAsync(world.Bytes(text), attempt.Cancellation);
        });

    private static int Number(string text)
    {
        if (!int.TryParse(text, CultureInfo.InvariantCulture, out var number))
            throw new FeatureException($"{text} is not a number");
        return number;
    }

    private static AddressFamily FamilyOf(string name) =>
        name switch
        {
            "AF_INET" => AddressFamily.InterNetwork,
            "AF_INET6" => AddressFamily.InterNetworkV6,
            "AF_UNSPEC" => AddressFamily.Unspecified,
            _ => throw new FeatureException($"expected AF_INET, AF_INET6 or AF_UNSPEC, but found {name}"),
        };

    /// <summary>Runs a call as a program of its own, so that a test can break it like any other program.</summary>
    private async Task RunAsync(string[] words, Func<string[], Process, Task> call)
    {
        async Task<int> MainAsync(string _, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
        {
            try
            {
                _caller = process;
                await call([.. arguments], process);
                return 0;
            }
            catch (FtpException error)
            {
                process.Print($"NULL, retcode {error.Code}");
                return 1;
            }
        }

        world.Testbed.Start();
        attempt.Conversation.Add("$", string.Join(' ', words));
        await using var output = new Screen(attempt.Conversation, "|");
        var process = world.Client.Orphan(System.IO.Stream.Null, output, UnixPath.Root, world.Variables.GetValueOrDefault);
        var status = await ExitStatus.ReportingAsync(words[0], process, () =>
            world.Testbed.Wrap(MainAsync)(words[0], words[1..], process, attempt.Cancellation)
        );
        world.Last = new ProgramEnd(status, output.Text, Log.Take());
    }

    private async Task<string> InvokeAsync(string function, string[] arguments)
    {
        string Opened(FtpStream stream)
        {
            _stream = stream;
            return $"stream at {stream.Offset}";
        }

        // A function whose name ends in Af is the plain one with an address family as its second argument.
        var plainFunction = function;
        var plainArguments = arguments;
        var family = AddressFamily.Unspecified;
        if (function.EndsWith("Af", StringComparison.Ordinal))
        {
            plainFunction = function[..^2];
            if (arguments is [var first, var familyName, .. var others])
            {
                family = FamilyOf(familyName);
                plainArguments = [first, .. others];
            }
        }

        switch (plainFunction, plainArguments)
        {
            case ("ftpLogin", [var host, var user, var password, var port, var verbose]):
                _connection = await Library.LoginAsync(host, user, password, Number(port), verbose != "0", family);
                return "connection";
            case ("ftpPassive", [var status]):
                Connection.Passive = status != "0";
                return "0";
            case ("ftpVerbose", [var status]):
                Connection.Verbose = status != "0";
                return "";
            case var call:
                return call switch
                {
                    ("ftpChdir", [var directory]) => $"{await Connection.ChangeDirectoryAsync(directory)}",
                    ("ftpErrno", []) => $"{Connection.ErrorCode}",
                    ("ftpErrString", [var code]) => FtpLibrary.ErrorString(Number(code)),
                    ("ftpGetModtime", [var file]) => $"{(await Connection.GetModifiedAsync(file))?.ToUnixTimeSeconds() ?? 0}",
                    ("ftpGetSize", [var file]) => $"{await Connection.GetSizeAsync(file)}",
                    ("ftpGet", [var file, var offset]) => Opened(await Connection.GetAsync(file, Number(offset))),
                    ("ftpPut", [var file]) => Opened(await Connection.PutAsync(file)),
                    ("ftpAscii", []) => $"{await Connection.AsciiAsync()}",
                    ("ftpBinary", []) => $"{await Connection.BinaryAsync()}",
                    ("ftpGetURL", [var url, var user, var password]) => Opened(await Library.GetUrlAsync(url, user, password, family)),
                    ("ftpPutURL", [var url, var user, var password]) => Opened(await Library.PutUrlAsync(url, user, password, family)),
                    _ => throw new FeatureException($"ftpio has no {function} with {arguments.Length} arguments"),
                };
        }
    }
}
