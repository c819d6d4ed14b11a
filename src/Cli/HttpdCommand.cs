using System.CommandLine;
using Conformance.Apps.Http;
using Conformance.Apps.Text;

namespace Conformance.Cli;

/// <summary>conform httpd</summary>
internal static class HttpdCommand
{
    private const int HttpPort = 8080;

    public static Command Create(Terminal terminal)
    {
        var serving = new ServingOptions(HttpPort);
        var command = new Command("httpd", "Serve a directory with our HTTP server.");
        Array.ForEach(serving.All, command.Add);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var directory = serving.Root(parsed);
                var host = ServingOptions.HostAt(directory);
                var listener = ServingOptions.Listen(host.Network, serving.EndPoint(parsed));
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
