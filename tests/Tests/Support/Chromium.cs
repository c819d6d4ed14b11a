using PuppeteerSharp;

namespace Conformance.Tests.Support;

/// <summary>Headless Chromium, which can resolve no name and so reaches no network.</summary>
internal sealed class Chromium(IBrowser chromium) : IAsyncDisposable
{
    private const string Program = "/usr/bin/chromium";

    /// <summary>Script errors, refusals by a page's policy, dialogs, and requests for anything but a file.</summary>
    public List<string> Complaints { get; } = [];

    public static async Task<Chromium> StartAsync()
    {
        Outside.Require(File.Exists(Program), "chromium");
        string[] flags = ["--no-sandbox", "--disable-gpu", "--disable-component-update", "--host-resolver-rules=\"MAP * ~NOTFOUND\""];
        return new Chromium(
            await Puppeteer.LaunchAsync(
                new LaunchOptions
                {
                    ExecutablePath = Program,
                    Args = flags,
                    Timeout = 120_000,
                }
            )
        );
    }

    public async Task<IPage> OpenAsync(string path, string fragment = "", int width = 1200)
    {
        var page = await chromium.NewPageAsync();
        page.DefaultTimeout = 120_000;
        page.PageError += (_, error) => Complaints.Add(error.Message);
        page.Console += (_, said) => Complaints.AddRange(said.Message.Type == ConsoleType.Error ? [said.Message.Text] : []);
        page.Request += (_, asked) => Complaints.AddRange(asked.Request.Url.Split(':')[0] is "file" or "data" ? [] : [asked.Request.Url]);
        page.Dialog += (_, shown) =>
        {
            Complaints.Add($"a dialog: {shown.Dialog.Message}");
            _ = shown.Dialog.Dismiss();
        };
        await page.SetViewportAsync(new ViewPortOptions { Width = width, Height = 800 });
        await page.GoToAsync($"{new Uri(path).AbsoluteUri}{fragment}");
        return page;
    }

    public ValueTask DisposeAsync() => chromium.DisposeAsync();
}
