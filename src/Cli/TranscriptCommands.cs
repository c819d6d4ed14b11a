using System.CommandLine;
using System.Net;
using Conformance.Apps.Text;
using Conformance.Drivers.Native;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Ftp.Transcripts.Import;
using Conformance.Harness.Text;
using Conformance.Stack.Sockets;

namespace Conformance.Cli;

/// <summary>conform record, import, mock and starters</summary>
internal sealed class TranscriptCommands(Terminal terminal)
{
    public Command Record()
    {
        var url = new Argument<string>("URL") { Description = "The server, ftp://host:port/. The client logs in by itself." };
        var (port, output) = (ListenOption(), Flags.Output("FILE", "Where the transcript goes.", required: true));
        var account = Flags.Text("--account", "NAME", "An account to keep out of the transcript, even if the client does not send it.");
        var command = new Command("record", "Stand between one client and a server, and write their conversation down.")
        {
            url,
            port,
            output,
            account,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var site = new FtpSite(FtpUrl.Parse(parsed.GetRequiredValue(url)), new NativeNetwork(), TimeProvider.System);
                if (site.Url.Security != FtpSecurity.None)
                    throw new InputException("record needs an ftp:// URL, because TLS would hide the conversation");
                var file = parsed.GetValue(output)!;
                TextFile.RequireWritable(file);
                using var listener = Listen(site.Network, parsed.GetValue(port));
                await terminal.Output.WriteLineAsync($"Recording {site.Url.Authority}. Point a client at ftp://{listener.LocalEndPoint}/");
                using var recorder = new Recorder(site, terminal.Error.WriteLine);
                var recorded = await recorder.RecordAsync(listener, cancellation);
                if (recorded.Count < 2)
                    throw new InputException("no client sent a command, so nothing was written");
                string?[] secrets = [site.Url.Password, parsed.GetValue(account) ?? terminal.Variable(ServerOptions.AccountVariable)];
                TextFile.Write(file, TranscriptWriter.Write($"Recorded against {site.Url.Authority}.", recorded, secrets));
                await terminal.Output.WriteLineAsync($"Wrote {recorded.Count - 1} commands to {WireText.Printable(file)}.");
                return 0;
            }
        );
        return command;
    }

    public Command Import()
    {
        var log = new Argument<string>("LOG")
        {
            Description = "The debug log of an FTP client or server, as it was pasted, or a pcap. - is standard input.",
        };
        var output = Flags.Output("FILE", "Where the transcript goes. [default: standard output]");
        var command = new Command("import", "Turn a log or a packet capture into a transcript.") { log, output };
        command.SetAction(parsed =>
        {
            var file = parsed.GetRequiredValue(log);
            var text = Importer.Import(file, TextFile.ReadBytes(file, Importer.MaxFileSize), Warn);
            if (parsed.GetValue(output) is { } path)
                TextFile.Write(path, text);
            else
                terminal.Output.Write(text);
        });
        return command;
    }

    public Command Mock()
    {
        var file = new Argument<string>("FILE") { Description = "A transcript, or the name of a starter." };
        var (port, timeout) = (ListenOption(), Flags.Seconds("--timeout", "How long the client may be silent. [default: 30]", 0.01));
        var command = new Command("mock", "Play the server's side of a transcript to one client.") { file, port, timeout };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var transcript = Transcript.Load(parsed.GetRequiredValue(file));
                var network = new NativeNetwork();
                var mock = new MockServer(transcript, network, TimeProvider.System)
                {
                    Timeout = parsed.GetValue(timeout) ?? MockServer.DefaultTimeout,
                    FillsGaps = true,
                };
                using var listener = Listen(network, parsed.GetValue(port));
                await terminal.Output.WriteLineAsync($"Playing {WireText.Printable(transcript.Name)} at ftp://{listener.LocalEndPoint}/");
                try
                {
                    var stray = await mock.PlayAsync(listener, cancellation);
                    await terminal.Output.WriteLineAsync(stray is null ? "The client kept to the transcript." : mock.Clean(stray.Message));
                    new ConsoleReport(terminal).ShowDiff([.. (stray?.Diff ?? []).Select(mock.Clean)]);
                    return stray is null ? 0 : 1;
                }
                catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
                {
                    throw new InputException("stopped before the transcript had been played");
                }
            }
        );
        return command;
    }

    public Command Starters()
    {
        var output = Flags.Output("DIR", "Write them into this directory, to read or to adapt.");
        var command = new Command("starters", "List the transcripts that come with the tool.") { output };
        command.SetAction(parsed =>
        {
            var files = Transcript
                .Starters.Select(starter =>
                    (
                        Path: parsed.GetValue(output) is { } directory ? Path.Join(directory, starter.Key + Transcript.Extension) : null,
                        starter
                    )
                )
                .ToList();
            if (files.Find(file => File.Exists(file.Path) && TextFile.Read(file.Path) != file.starter.Value).Path is { } changed)
                throw new InputException($"{changed} exists and differs, so nothing was written");
            foreach (var (path, (name, text)) in files)
            {
                if (path is not null)
                    TextFile.Write(path, text);
                terminal.Output.WriteLine($"{name,-10}{text.Split('\n')[1].TrimStart('#')}");
            }
        });
        return command;
    }

    private void Warn(string message) => terminal.Error.WriteLine($"conform: warning: {WireText.Printable(message)}");

    private static Option<int?> ListenOption()
    {
        var option = Flags.Number("--listen", "The port on 127.0.0.1 for the client; 0 picks a free one.", 0, IPEndPoint.MaxPort);
        (option.Required, option.HelpName) = (true, "PORT");
        return option;
    }

    private static IListener Listen(INetwork network, int? port) =>
        ServingOptions.Listen(network, new IPEndPoint(IPAddress.Loopback, port ?? 0));
}
