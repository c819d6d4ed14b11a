using System.CommandLine;
using System.Net;
using Conformance.Apps.Http;
using Conformance.Apps.Programs;
using Conformance.Apps.UrlGet;
using Conformance.Drivers.Native;
using Conformance.Harness.Text;
using Conformance.Stack.Files;
using Conformance.Stack.Sockets;

namespace Conformance.Cli;

/// <summary>The manuals' programs, on the OS's sockets and files.</summary>
internal static class ProgramCommands
{
    private const int HttpPort = 8080;

    /// <summary>Only for --help: these read their own arguments, so <see cref="TryStart"/> takes them before any parsing.</summary>
    public static IEnumerable<Command> Listed =>
        [
            new("urlget", "Write an http://, ftp:// or tcp:// URL to standard output."),
            new("httpget", "urlget for HTTP: host[:port] path."),
            new("ftpget", "urlget for FTP: host[:port] path [user [passwd]]."),
            new("ftpput", "Store a file on an FTP server, making its directories."),
        ];

    /// <summary>Null unless the first argument, or the name of the link that started us, is such a program.</summary>
    public static Task<int>? TryStart(string[] arguments, CancellationToken cancellation)
    {
        string[] line =
            Path.GetFileName(InvokedAs()) is var link && UrlGetRequest.UsageOf(link) is not null ? [link, .. arguments] : arguments;
        if (line.Length == 0 || UrlGetRequest.UsageOf(line[0]) is null)
            return null;
        // One transfer at a time gains nothing from the thread pool, and the hop to it costs a quarter of a download's time.
        Environment.SetEnvironmentVariable("DOTNET_SYSTEM_NET_SOCKETS_INLINE_COMPLETIONS", "1");
        var directory = Environment.CurrentDirectory;
        var root = Path.GetPathRoot(directory)!;
        var process = new Process(
            new Host(new NativeNetwork(), new RootedFileSystem(root), TimeProvider.System),
            Console.OpenStandardInput(),
            Console.OpenStandardOutput(),
            Console.Error,
            UnixPath.Root + directory[root.Length..].Replace(Path.DirectorySeparatorChar, '/'),
            Environment.GetEnvironmentVariable
        );
        return UrlGetProgram.RunAsync(line[0], line[1..], process, cancellation);
    }

    public static Command Httpd(Terminal terminal)
    {
        var root = new Option<string>("--root")
        {
            HelpName = "DIR",
            Description = "The directory to serve. Clients cannot leave it.",
            Required = true,
        };
        var port = Flags.Number("--port", $"The port; 0 picks a free one. [default: {HttpPort}]", 0, IPEndPoint.MaxPort);
        var bind = Flags.Text("--bind", "ADDRESS", "The address to listen on. [default: 127.0.0.1]");
        var command = new Command("httpd", "Serve a directory with our HTTP server.") { root, port, bind };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var directory = parsed.GetRequiredValue(root);
                var host = FtpdCommand.HostAt(directory);
                var listener = FtpdCommand.Listen(
                    host.Network,
                    new IPEndPoint(FtpdCommand.BindAddress(parsed.GetValue(bind)), parsed.GetValue(port) ?? HttpPort)
                );
                await terminal.Output.WriteLineAsync(
                    WireText.Printable($"Serving {Path.GetFullPath(directory)} at http://{listener.LocalEndPoint}/")
                );
                await new HttpServer(host).ServeAsync(listener, cancellation);
                return 0;
            }
        );
        return command;
    }

    // The runtime reports the path with links followed, and only the kernel still has the name that was typed.
    private static string InvokedAs() =>
        File.Exists("/proc/self/cmdline") ? File.ReadAllText("/proc/self/cmdline").Split('\0')[0] : Environment.ProcessPath ?? "";
}
