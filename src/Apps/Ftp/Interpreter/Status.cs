using Conformance.Apps.Tls;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>The settings in words.</summary>
internal static class Status
{
    private static readonly OrderedDictionary<Toggle, string> Labels = new()
    {
        [Toggle.Gate] = "Gate ftp",
        [Toggle.Passive] = "Passive mode",
        [Toggle.Verbose] = "Verbose mode",
        [Toggle.Bell] = "Bell mode",
        [Toggle.Prompting] = "Interactive mode",
        [Toggle.Globbing] = "Globbing",
        [Toggle.UniqueRemote] = "Store unique",
        [Toggle.UniqueLocal] = "Receive unique",
        [Toggle.Preserve] = "Preserve modification times",
        [Toggle.Case] = "Case mapping",
        [Toggle.CarriageReturns] = "Carriage Return stripping",
        [Toggle.QuoteControls] = "Quote control characters",
        [Toggle.Hash] = "Hash mark printing",
        [Toggle.Progress] = "Progress bar",
        [Toggle.SendPort] = "Use of PORT cmds",
        [Toggle.Extended] = "EPSV/EPRT on IPv4",
        [Toggle.Restrict] = "Data port range restrictions",
        [Toggle.Editing] = "Editing mode",
        [Toggle.Trace] = "Packet tracing",
    };

    public static TransferType TypeOf(Session ftp) => ftp.Current?.Type ?? ftp.Settings.Type ?? TransferType.Ascii;

    public static string Describe(Settings settings, Toggle toggle) =>
        $"{Labels[toggle]} {OnOrOff(settings[toggle])}"
        + toggle switch
        {
            Toggle.Hash when settings[toggle] => $" ({settings.HashSize} bytes/hash mark)",
            Toggle.Gate when settings.GateHost is { } host => $", server {host}, port {settings.GatePort}",
            _ => "",
        };

    public static async Task ShowAsync(Session ftp, CommandLine _)
    {
        foreach (var line in ftp.Settings.IsElks ? await OfElksAsync(ftp) : Of(ftp))
            ftp.Say(line);
    }

    private static string OnOrOff(bool isOn) => isOn ? "on" : "off";

    private static string[] OfTls(Session ftp) =>
        ftp.Current?.Client.Control.Connection is TlsConnection tls ? [$"Protected by {tls.Version}."] : [];

    private static string[] Of(Session ftp) =>
        [
            ftp.Current is { } server ? $"Connected to {server.Name}." : "Not connected.",
            .. OfTls(ftp),
            ftp.Other is { } other
                ? $"Connected for {(ftp.IsProxy ? "primary" : "proxy")} commands to {other.Name}."
                : "No proxy connection.",
            $"Mode: stream; Type: {TypeOf(ftp).Name}; Form: non-print; Structure: file.",
            .. Labels.Keys.Select(toggle => $"{Describe(ftp.Settings, toggle)}."),
            ftp.Names.Translation is var (from, to) ? $"Ntrans: (in) {from} (out) {to}" : "Ntrans: off.",
            ftp.Names.Mapping is var (input, output) ? $"Nmap: (in) {input} (out) {output}" : "Nmap: off.",
            $"Macros: {string.Join(' ', ftp.Macros.Names.DefaultIfEmpty("none"))}.",
        ];

    private static async Task<string[]> OfElksAsync(Session ftp)
    {
        var settings = ftp.Settings;
        string[] connection = ftp.Current is { } server
            ?
            [
                $"Connected to {server.Name} [port {server.Client.Control.Connection.RemoteEndPoint.Port}] as user {server.User}",
                $"Remote system: {(await server.SendAsync("SYST", Shown.Never)).Text}",
            ]
            : ["Not connected."];
        return
        [
            .. connection,
            .. OfTls(ftp),
            $"Debug level: {settings.Debug}",
            $"Globbing: {OnOrOff(settings[Toggle.Globbing])}",
            $"Transfer mode: {(settings[Toggle.Passive] ? "passive" : "active")}",
            $"File mode: {(TypeOf(ftp) == TransferType.Ascii ? "ASCII" : "IMAGE")}",
            $"Multifile prompting is {OnOrOff(settings[Toggle.Prompting])}",
            "",
        ];
    }
}
