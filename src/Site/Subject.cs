using Conformance.Apps.Text;
using Conformance.Harness.Running;

namespace Conformance.Site;

/// <summary>The scenarios of one folder of features.</summary>
/// <param name="Title">For its heading.</param>
/// <param name="File">Its page in a site.</param>
/// <param name="Verdicts">In the suite's order.</param>
internal sealed record Subject(string Title, string File, IReadOnlyList<Verdict> Verdicts)
{
    // These are the folders of features/, in the order in which to read them.
    private static readonly OrderedDictionary<string, string> Titles = new()
    {
        ["ftp-server"] = "FTP servers",
        ["any-client"] = "Any FTP client",
        ["transcripts"] = "Transcripts",
        ["any-stack"] = "Any TCP stack",
        ["our-stack"] = "Our TCP stack",
        ["ftp-client"] = "The ftp client",
        ["urlget"] = "urlget",
        ["ftpio"] = "ftpio",
        ["httpd"] = "httpd",
        ["machine"] = "The machine",
        ["netbufs"] = "Net buffers",
        ["qemu"] = "QEMU",
        ["serial"] = "Serial lines",
        ["telnet"] = "Telnet",
    };

    public static List<Subject> Of(IEnumerable<Verdict> verdicts) =>
        [
            .. verdicts
                .GroupBy(verdict => Path.GetFileName(Path.GetDirectoryName(verdict.Scenario.File)) ?? "")
                .OrderBy(folder => PositionOf(folder.Key))
                .Select((folder, index) => new Subject(TitleOf(folder.Key), FileOf(folder.Key, index), [.. folder])),
        ];

    /// <summary>A user's own folders come after ours.</summary>
    private static int PositionOf(string folder) => Titles.ContainsKey(folder) ? Titles.IndexOf(folder) : Titles.Count;

    private static string TitleOf(string folder)
    {
        if (Titles.TryGetValue(folder, out var title))
            return title;
        return folder is "" or "." ? "Scenarios" : WireText.Printable(folder);
    }

    /// <summary>A user's folder gets a number, because its name may not be safe in a link.</summary>
    private static string FileOf(string folder, int index) =>
        Titles.ContainsKey(folder) ? $"subject-{folder}.html" : $"subject-{index + 1}.html";
}
