package render

import (
	"context"
	"os"
	"strings"
	"sync"

	"github.com/flopp/go-findfont"
	"github.com/goccy/go-graphviz/gvc"
	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
)

// painter mends the library's PNG engine, which leaves a filled shape without
// its outline, scales neither pens nor text with the resolution, and has no bold.
type painter struct {
	gvc.RenderEngine
	regular, bold *opentype.Font
	system        func() []*opentype.Font
	faces         map[faceKey]font.Face
	face          font.Face // for the text that is being drawn
}

type faceKey struct {
	font *opentype.Font
	size float64
}

func pngPlugins(ctx context.Context) ([]gvc.Plugin, error) {
	plain, err := gvc.PNGRenderPlugin(ctx)
	if err != nil {
		return nil, err
	}
	p := &painter{RenderEngine: plain.RenderEngine(), system: sync.OnceValue(systemFonts), faces: map[faceKey]font.Face{}}
	if p.regular, err = opentype.Parse(goregular.TTF); err != nil {
		return nil, err
	}
	if p.bold, err = opentype.Parse(gobold.TTF); err != nil {
		return nil, err
	}
	gvc.SetFontLoader(func(context.Context, *gvc.Job, *gvc.TextFont) (font.Face, error) { return p.face, nil })
	renderer, err := gvc.NewRenderPlugin(ctx, "png", p)
	if err != nil {
		return nil, err
	}
	device, err := gvc.PNGDevicePlugin(ctx)
	return []gvc.Plugin{renderer, device}, err
}

// systemFonts returns the installed fonts that are known to cover many scripts.
func systemFonts() (fonts []*opentype.Font) {
	for _, name := range []string{
		"DejaVuSans.ttf", "NotoSansCJK-Regular.ttc", "wqy-microhei.ttc", "DroidSansFallbackFull.ttf",
		"Arial Unicode.ttf", "msyh.ttc", "malgun.ttf", "seguisym.ttf",
	} {
		path, err := findfont.Find(name)
		if err != nil {
			continue
		}
		data, _ := os.ReadFile(path) // a font that cannot be read cannot be parsed either
		if collection, err := opentype.ParseCollection(data); err == nil {
			if f, err := collection.Font(0); err == nil {
				fonts = append(fonts, f)
			}
		}
	}
	return fonts
}

func covers(f *opentype.Font, text string) bool {
	return drawable(f, text) == text
}

// drawable puts a box for each character that a font lacks, which would otherwise vanish.
func drawable(f *opentype.Font, text string) string {
	return strings.Map(func(r rune) rune {
		if glyph, err := f.GlyphIndex(nil, r); glyph == 0 || err != nil {
			return '□'
		}
		return r
	}, text)
}

func (p *painter) fontFor(text string, bold bool) *opentype.Font {
	builtIn := p.regular
	if bold {
		builtIn = p.bold
	}
	if !covers(builtIn, text) {
		for _, f := range p.system() {
			if covers(f, text) {
				return f
			}
		}
	}
	return builtIn
}

func (p *painter) TextSpan(ctx context.Context, job *gvc.Job, at *gvc.PointFloat, span *gvc.TextSpan) (err error) {
	const boldFlag = 1
	key := faceKey{p.fontFor(span.Text(), span.Font().Flags()&boldFlag != 0), span.Font().Size() * job.Scale().X()}
	if p.face = p.faces[key]; p.face == nil {
		if p.face, err = opentype.NewFace(key.font, &opentype.FaceOptions{Size: key.size, DPI: 72}); err != nil {
			return err
		}
		p.faces[key] = p.face
	}
	if !covers(key.font, span.Text()) {
		span.SetText(drawable(key.font, span.Text()))
	}
	// The layout only estimated the width, so centre the real text on that.
	width := float64(font.MeasureString(p.face, span.Text())) / 64 / job.Scale().X()
	if span.Just() == 'n' {
		at.SetX(at.X() + (span.Size().X()-width)/2)
	}
	span.SetYOffsetLayout(0)
	return p.RenderEngine.TextSpan(ctx, job, at, span)
}

// paint fills a shape, if it is filled, and then draws its outline.
func paint(job *gvc.Job, filled bool, shape func(filled bool) error) error {
	if filled {
		if err := shape(true); err != nil {
			return err
		}
	}
	object := job.Object()
	if object.PenColor().RGBAUint()[3] == 0 {
		return nil
	}
	width := object.PenWidth()
	object.SetPenWidth(width * job.Scale().X())
	defer object.SetPenWidth(width)
	return shape(false)
}

func (p *painter) Polygon(ctx context.Context, job *gvc.Job, points []*gvc.PointFloat, filled bool) error {
	return paint(job, filled, func(filled bool) error { return p.RenderEngine.Polygon(ctx, job, points, filled) })
}

func (p *painter) BezierCurve(ctx context.Context, job *gvc.Job, points []*gvc.PointFloat, filled bool) error {
	filled = filled && job.Object().Type() != gvc.EdgeObjectType // the library may say so of an edge's curve
	return paint(job, filled, func(filled bool) error { return p.RenderEngine.BezierCurve(ctx, job, points, filled) })
}

func (p *painter) Ellipse(ctx context.Context, job *gvc.Job, points []*gvc.PointFloat, filled bool) error {
	return paint(job, filled, func(filled bool) error { return p.RenderEngine.Ellipse(ctx, job, points, filled) })
}

func (p *painter) Polyline(ctx context.Context, job *gvc.Job, points []*gvc.PointFloat) error {
	return paint(job, false, func(bool) error { return p.RenderEngine.Polyline(ctx, job, points) })
}
