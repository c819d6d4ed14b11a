using System.CommandLine;
using System.Net;
using Conformance.Apps.Http;
using Conformance.Apps.Text;

namespace Conformance.Cli;

/// <summary>conform httpd.</summary>
internal static class HttpdCommand
{
    private const int HttpPort = 8080;

    public static Command Create(Terminal terminal)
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
}
